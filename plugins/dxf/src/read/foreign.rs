//! Names a file that is not DXF for what it is.

use stepflow_plugin::Diagnostic;

const EXPORT: &str = "export it as DXF from the program that made it";
const SAVE_DWG: &str = "save it as DXF in a CAD program, or convert it with LibreDWG's `dwg2dxf`";

const FORMATS: [(&[u8], &str, &str); 13] = [
    (b"AC1", "a DWG drawing", SAVE_DWG),
    (b"AC2.", "a DWG drawing", SAVE_DWG),
    (b"AutoCAD DXB", "a DXB file", EXPORT),
    (b"(DWF V", "a DWF file", EXPORT),
    (b"JwwData.", "a Jw_cad drawing", EXPORT),
    (b"\xd0\xcf\x11\xe0", "a compound file, such as RVT or DGN", EXPORT),
    (b"%PDF", "a PDF document", EXPORT),
    (b"\x89PNG", "a PNG picture", EXPORT),
    (b"\xff\xd8\xff", "a JPEG picture", EXPORT),
    (b"PK\x03\x04", "a zip archive", "unpack it first"),
    (b"ISO-10303-21", "a STEP or IFC file", "read it with `part21` or `ifc`"),
    (b"version https://git-lfs", "a Git LFS pointer", "fetch the drawing with `git lfs pull`"),
    (b"<", "XML or HTML", "if it was downloaded, this may be the page and not the drawing"),
];

pub fn refusal(bytes: &[u8]) -> Diagnostic {
    let bytes = bytes.trim_ascii_start();
    if bytes.iter().all(|&byte| byte == 0) {
        return Diagnostic::error("dxf.empty", "the file is empty");
    }
    let (message, hint) = match FORMATS.iter().find(|(start, ..)| bytes.starts_with(start)) {
        Some((_, what, hint)) => (format!("this is {what}, not DXF"), *hint),
        None => ("this is not a DXF file".into(), "DXF starts with the lines `0` and `SECTION`"),
    };
    Diagnostic::error("dxf.foreign", message).hint(hint)
}
