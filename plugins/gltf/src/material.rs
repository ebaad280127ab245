//! A colour as a matt material.

use serde::Serialize;
use stepflow_scene::Colour;

#[derive(Serialize, PartialEq)]
#[serde(rename_all = "camelCase")]
pub struct Material {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    pbr_metallic_roughness: Surface,
    alpha_mode: &'static str,
    double_sided: bool,
}

#[derive(Serialize, PartialEq)]
#[serde(rename_all = "camelCase")]
struct Surface {
    base_color_factor: [f32; 4],
    metallic_factor: f32,
    roughness_factor: f32,
}

impl From<Colour> for Material {
    fn from(Colour { name, rgb, opacity }: Colour) -> Self {
        let [red, green, blue] = rgb.map(linear);
        Self {
            name,
            pbr_metallic_roughness: Surface {
                base_color_factor: [red, green, blue, opacity].map(|part| part as f32),
                metallic_factor: 0.0,
                roughness_factor: 0.8,
            },
            alpha_mode: if opacity < 1.0 { "BLEND" } else { "OPAQUE" },
            // Terrain and other open surfaces must show from below too.
            double_sided: true,
        }
    }
}

/// Undoes the transfer function of sRGB.
fn linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 { encoded / 12.92 } else { libm::pow((encoded + 0.055) / 1.055, 2.4) }
}
