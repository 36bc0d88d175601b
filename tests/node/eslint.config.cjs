// CommonJS, so that NODE_PATH can say where the packages are installed.
const js = require("@eslint/js");
const globals = require("globals");

module.exports = [
  { ignores: ["target/", "quoin-demo/"] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
