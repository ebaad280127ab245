// Prints the start of a page, with one viewer in it: `node bundle.js scene`. Run `cargo xtask page`.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { argv, stdout } from "node:process";
import { build } from "esbuild";

async function minified(entry) {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    legalComments: "none",
    metafile: true,
    write: false,
  });
  const hasThree = Object.keys(metafile.inputs).some((path) => path.includes("/three/"));
  const notice = hasThree ? `/*! three.js\n${readFileSync("node_modules/three/LICENSE")}*/\n` : "";
  return notice + outputFiles[0].text;
}

const [script, style] = await Promise.all(
  [`src/${argv[2]}/main.ts`, "src/shell/style.css"].map(minified),
);
const allow = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
const policy = `default-src 'none'; img-src data:; script-src ${allow(script)}; style-src ${allow(style)}`;

stdout.write(`<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="stepflow">
<title>stepflow</title>
<link rel="icon" href="data:,">
<style>${style}</style>
<script type="module">${script}</script>
</head>
<body>
<noscript>This page needs JavaScript. 이 페이지를 보려면 JavaScript가 필요합니다.</noscript>
`);
