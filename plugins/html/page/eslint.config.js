import js from "@eslint/js";
import typescript from "typescript-eslint";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "A model's text must never be parsed as markup.",
}));

export default [
  js.configs.recommended,
  ...typescript.configs.strict,
  { rules: { "no-restricted-properties": ["error", ...markup] } },
];
