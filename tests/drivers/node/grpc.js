// Asks a query over gRPC, with a client made from the protos: grpc.js HOST:PORT PROTO_FOLDER
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const protos = loader.loadSync("nexus/v1/graph_service.proto", { includeDirs: [process.argv[3]] });
const { GraphService } = grpc.loadPackageDefinition(protos).nexus.v1;
const graph = new GraphService(process.argv[2], grpc.credentials.createInsecure());
const request = { text: "RETURN $n + 1", parameters: { n: { intValue: 41 } } };
for await (const part of graph.StreamQuery(request)) {
  for (const row of part.rows) console.log(`${row.values[0].value.intValue}`);
}
graph.close();
