//! The pixels of a figure.

use std::io;
use std::path::Path;

use crate::{IoError, write_atomically};

pub(super) type Rgb = [u8; 3];

/// A position in pixels, rightwards and downwards from the canvas's corner.
pub(super) type Pixel = (f64, f64);

pub(super) const WHITE: Rgb = [255; 3];
pub(super) const INK: Rgb = [25; 3];

/// The largest picture, which takes 800 MB to draw.
const MAX_PIXELS: usize = 1 << 28;

/// The weights of red, green and blue in brightness (ITU-R BT.601).
const LUMA: [f64; 3] = [0.3, 0.59, 0.11];

/// The brightness, out of 255, below which a white line shows better than a black one.
const DARK: f64 = 140.0;

/// 300 dots an inch, so that a full-width figure prints at the width of a page.
const PIXELS_PER_METRE: u32 = 11_811;

#[derive(Debug, Clone, Copy)]
pub(super) struct Rect {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn new(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self {
            left,
            top,
            width,
            height,
        }
    }

    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }

    pub fn centre(self) -> Pixel {
        (self.left + self.width / 2.0, self.top + self.height / 2.0)
    }

    pub fn grown(self, by: f64) -> Self {
        Self::new(
            self.left - by,
            self.top - by,
            self.width + 2.0 * by,
            self.height + 2.0 * by,
        )
    }

    pub fn contains(self, (x, y): Pixel) -> bool {
        (self.left..=self.right()).contains(&x) && (self.top..=self.bottom()).contains(&y)
    }

    /// The columns and rows of the pixels inside, with the edges rounded.
    pub fn pixels(self) -> impl Iterator<Item = (i64, i64)> {
        let columns = self.left.round() as i64..self.right().round() as i64;
        (self.top.round() as i64..self.bottom().round() as i64)
            .flat_map(move |y| columns.clone().map(move |x| (x, y)))
    }
}

pub(super) struct Canvas {
    width: usize,
    height: usize,
    pixels: Vec<Rgb>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Result<Self, IoError> {
        if width.saturating_mul(height) > MAX_PIXELS {
            return Err(IoError::PictureSize(width, height));
        }
        Ok(Self {
            width,
            height,
            pixels: vec![WHITE; width * height],
        })
    }

    fn index(&self, (x, y): (i64, i64)) -> Option<usize> {
        let inside = (0..self.width as i64).contains(&x) && (0..self.height as i64).contains(&y);
        inside.then(|| y as usize * self.width + x as usize)
    }

    pub fn is_dark(&self, place: (i64, i64)) -> bool {
        self.index(place).is_some_and(|index| {
            let [red, green, blue] = self.pixels[index].map(f64::from);
            LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue < DARK
        })
    }

    /// Lays `colour` over one pixel; outside the canvas it does nothing.
    pub fn blend(&mut self, place: (i64, i64), colour: Rgb, opacity: f64) {
        let Some(index) = self.index(place) else {
            return;
        };
        let pixel = &mut self.pixels[index];
        if opacity >= 1.0 {
            *pixel = colour;
        } else if opacity > 0.0 {
            for (old, new) in pixel.iter_mut().zip(colour) {
                *old = (f64::from(*old) * (1.0 - opacity) + f64::from(new) * opacity + 0.5) as u8;
            }
        }
    }

    pub fn fill(&mut self, area: Rect, colour: Rgb, opacity: f64) {
        area.pixels()
            .for_each(|pixel| self.blend(pixel, colour, opacity));
    }

    /// Draws a border just outside `area`.
    pub fn outline(&mut self, area: Rect, thickness: f64, colour: Rgb) {
        let outer = area.grown(thickness);
        for top in [outer.top, area.bottom()] {
            self.fill(
                Rect {
                    top,
                    height: thickness,
                    ..outer
                },
                colour,
                1.0,
            );
        }
        for left in [outer.left, area.right()] {
            self.fill(
                Rect {
                    left,
                    width: thickness,
                    ..outer
                },
                colour,
                1.0,
            );
        }
    }

    /// Writes a PNG file, with `notes` as pairs of a keyword and its text.
    pub fn save(&self, path: &Path, notes: &[(&str, &str)]) -> Result<(), IoError> {
        write_atomically(path, |out| {
            let mut encoder = png::Encoder::new(out, self.width as u32, self.height as u32);
            encoder.set_color(png::ColorType::Rgb);
            encoder.set_compression(png::Compression::Fast);
            encoder.set_pixel_dims(Some(png::PixelDimensions {
                xppu: PIXELS_PER_METRE,
                yppu: PIXELS_PER_METRE,
                unit: png::Unit::Meter,
            }));
            for (keyword, text) in notes.iter().filter(|(_, text)| !text.is_empty()) {
                encoder.add_itxt_chunk(keyword.to_string(), text.to_string())?;
            }
            let mut writer = encoder.write_header()?;
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish().map_err(io::Error::from)
        })
    }
}
