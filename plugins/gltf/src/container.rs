//! The files: one `.glb`, or a `.gltf` with a `.bin` beside it.

use std::io::{self, Write};

use stepflow_plugin::{Diagnostic, OutputFile, Result};

use crate::buffer::Buffer;
use crate::document::Document;

const HEADER_BYTES: u64 = 12;
const CHUNK_HEADER_BYTES: u64 = 8;

pub enum Container {
    Binary,
    Text { buffer_name: String },
}

impl Container {
    pub fn of(file: &OutputFile) -> Self {
        match file.name().to_ascii_lowercase().ends_with(".gltf") {
            true => Self::Text { buffer_name: file.stem() + ".bin" },
            false => Self::Binary,
        }
    }

    pub fn buffer_uri(&self) -> Option<String> {
        let Self::Text { buffer_name } = self else { return None };
        let escape = |byte: u8| match byte {
            b'-' | b'.' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).into(),
            _ => format!("%{byte:02X}"),
        };
        Some(buffer_name.bytes().map(escape).collect())
    }

    pub fn write(self, file: &mut OutputFile, document: &Document, buffer: &Buffer) -> Result<()> {
        let json = serde_json::to_vec(document)
            .map_err(|error| Diagnostic::error("gltf.unwritable", error.to_string()))?;
        let Self::Text { buffer_name } = self else { return write_binary(file, json, buffer) };
        file.push(json);
        if buffer.size() > 0 {
            write_buffer(&mut file.sibling(&buffer_name)?, buffer)?;
        }
        Ok(())
    }
}

fn write_binary(file: &mut OutputFile, mut json: Vec<u8>, buffer: &Buffer) -> Result<()> {
    json.resize(json.len().next_multiple_of(4), b' ');
    let chunk = |size: usize| if size == 0 { 0 } else { CHUNK_HEADER_BYTES + size as u64 };
    let size = HEADER_BYTES + chunk(json.len()) + chunk(buffer.size());
    let size = u32::try_from(size).map_err(|_| {
        Diagnostic::error("gltf.too-large", "a `.glb` file cannot be larger than 4 GiB")
            .hint("write `.gltf`, or convert a part of the model")
    })?;
    file.push([*b"glTF", 2u32.to_le_bytes(), size.to_le_bytes()].concat());
    file.push([(json.len() as u32).to_le_bytes(), *b"JSON"].concat());
    file.push(json);
    if buffer.size() > 0 {
        file.push([(buffer.size() as u32).to_le_bytes(), *b"BIN\0"].concat());
        write_buffer(file, buffer)?;
    }
    Ok(())
}

fn write_buffer(file: &mut OutputFile, buffer: &Buffer) -> io::Result<()> {
    buffer.views.iter().try_for_each(|view| file.write_all(view))
}
