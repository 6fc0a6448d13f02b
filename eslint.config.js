import js from "@eslint/js";
import stylistic from "@stylistic/eslint-plugin";
import globals from "globals";

const MODULES = [
  "eslint.config.js",
  "goldenhour/api/board/**/*.js",
  "goldenhour/report/assets/*/**/*.js",
];

export default [
  { ignores: ["**/*.js", ...MODULES.map((pattern) => `!${pattern}`), ".venv/", "site/"] },
  js.configs.recommended,
  stylistic.configs.customize({
    semi: true,
    quotes: "double",
    braceStyle: "1tbs",
    arrowParens: true,
    quoteProps: "as-needed",
    jsx: false,
  }),
  {
    languageOptions: { ecmaVersion: 2022, globals: { ...globals.browser, L: "readonly" } },
    rules: {
      "@stylistic/max-len": ["error", { code: 100 }],
      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      // Users' text must stay text.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
  {
    files: ["goldenhour/api/board/**/*.js"],
    rules: {
      "@stylistic/operator-linebreak": ["error", "before", { overrides: { "=": "after" } }],
      "one-var": ["error", { initialized: "never" }],
    },
  },
];
