// web-ifc meshes a file, and each distinct mesh is fetched once. It has no writer of glTF.
const { readFileSync } = require("node:fs");
const { IfcAPI } = require("web-ifc");

async function mesh(path) {
  const api = new IfcAPI();
  await api.Init();
  const model = api.OpenModel(readFileSync(path));
  const meshes = new Map();
  api.StreamAllMeshes(model, ({ geometries }) => {
    for (let at = 0; at < geometries.size(); at++) {
      const id = geometries.get(at).geometryExpressID;
      if (meshes.has(id)) continue;
      const geometry = api.GetGeometry(model, id);
      meshes.set(id, [
        api.GetVertexArray(geometry.GetVertexData(), geometry.GetVertexDataSize()),
        api.GetIndexArray(geometry.GetIndexData(), geometry.GetIndexDataSize()),
      ]);
      geometry.delete();
    }
  });
  if (meshes.size === 0) throw new Error(`no mesh in ${path}`);
}

mesh(process.argv[2]);
