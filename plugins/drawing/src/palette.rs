//! The 255 numbered colours that CAD programs share.

use crate::Colour;

const NAMED: [[u8; 3]; 9] = [
    [255, 0, 0],
    [255, 255, 0],
    [0, 255, 0],
    [0, 255, 255],
    [0, 0, 255],
    [255, 0, 255],
    [0, 0, 0],
    [128, 128, 128],
    [192, 192, 192],
];
const GREYS: [u8; 6] = [51, 91, 132, 173, 214, 255];
const BRIGHTNESS: [f64; 5] = [1.0, 0.65, 0.5, 0.3, 0.15];

impl Colour {
    pub const FOREGROUND: Self =
        Self { red: 0, green: 0, blue: 0, foreground: true, palette_number: Some(7) };

    pub fn from_rgb([red, green, blue]: [u8; 3]) -> Self {
        Self { red, green, blue, foreground: false, palette_number: None }
    }

    /// `None` for 0, which is no colour.
    pub fn numbered(number: u8) -> Option<Self> {
        let rgb = match number {
            0 => return None,
            1..=9 => NAMED[usize::from(number) - 1],
            10..=249 => on_the_wheel(number),
            250.. => [GREYS[usize::from(number) - 250]; 3],
        };
        Some(Self { foreground: number == 7, palette_number: Some(number), ..Self::from_rgb(rgb) })
    }

    pub fn rgb(self) -> [u8; 3] {
        [self.red, self.green, self.blue]
    }
}

/// The tens are 24 hues. The last digit gives five brightnesses, each full and then pale.
fn on_the_wheel(number: u8) -> [u8; 3] {
    let sextant = f64::from(number / 10 - 1) / 4.0;
    let brightness = BRIGHTNESS[usize::from(number % 10 / 2)];
    let saturation = if number.is_multiple_of(2) { 1.0 } else { 0.5 };
    [5.0, 3.0, 1.0].map(|phase: f64| {
        let turn = (phase + sextant) % 6.0;
        let lack = turn.min(4.0 - turn).clamp(0.0, 1.0);
        (255.0 * brightness * (1.0 - saturation * lack)) as u8
    })
}
