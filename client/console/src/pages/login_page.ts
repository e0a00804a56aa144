import { logIn } from "../api";
import { el, fill, logo, problem, type View } from "../dom";

export function loginPage(onSuccess: () => void): View {
  const user = Object.assign(el("input"), {
    name: "user",
    autocomplete: "username",
    required: true,
    autofocus: true,
  });
  const password = Object.assign(el("input"), {
    name: "password",
    type: "password",
    autocomplete: "current-password",
    required: true,
  });
  const refusal = el("div");
  const form = el(
    "form",
    "card login",
    logo(),
    el("label", "", "User", user),
    el("label", "", "Password", password),
    refusal,
    el("button", "primary", "Log in"),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    logIn(user.value, password.value).then(onSuccess, (error: unknown) =>
      fill(refusal, problem(error)),
    );
  });
  return { element: form };
}
