// Writes the files that nexusd serves: bundle.js OUTPUT_FOLDER
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const root = dirname(fileURLToPath(import.meta.url));
const output = resolve(process.argv[2]);

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { console: "src/main.ts", index: "src/index.html", icon: "src/icon.svg" },
  loader: { ".html": "copy", ".svg": "copy" },
  outdir: output,
  bundle: true,
  minify: true,
  target: "es2022",
  legalComments: "none",
  banner: { js: "// The licenses of the libraries in this file are at licenses.txt." },
  metafile: true,
  logLevel: "warning",
});

const folders = Object.keys(metafile.inputs).map(
  (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0],
);
const licenses = [...new Set(folders)]
  .filter(Boolean)
  .sort()
  .map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no license file.`);
    return `==== ${folder.split("node_modules/").pop()}\n\n${readFileSync(join(root, folder, file), "utf8")}`;
  });
writeFileSync(join(output, "licenses.txt"), licenses.join("\n"));

for (const name of ["index.html", "console.js", "console.css", "icon.svg", "licenses.txt"]) {
  const path = join(output, name);
  writeFileSync(`${path}.gz`, gzipSync(readFileSync(path), { level: 9 }));
}
