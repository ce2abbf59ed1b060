//! Lettering, in the embedded DejaVu Sans.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

use super::canvas::{Canvas, INK, Pixel, Rgb};

// Font sizes in pixels, which print at about 7, 8 and 9 points.
pub(super) const TICK_SIZE: f64 = 29.0;
pub(super) const LABEL_SIZE: f64 = 33.0;
pub(super) const TITLE_SIZE: f64 = 38.0;

/// The height of a digit, as a share of the font size.
const DIGIT_HEIGHT: f64 = 0.63;

static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// One line of text, laid out along its baseline.
pub(super) struct Lettering {
    glyphs: Vec<Glyph>,
    size: f64,
    width: f64,
    colour: Rgb,
}

impl Lettering {
    pub fn new(text: &str, size: f64) -> Self {
        let font = FONT.as_scaled(size as f32);
        let mut glyphs: Vec<Glyph> = Vec::new();
        let mut caret = 0.0;
        for character in text.chars() {
            let mut glyph = font.scaled_glyph(character);
            caret += glyphs
                .last()
                .map_or(0.0, |last| font.kern(last.id, glyph.id));
            glyph.position = point(caret, 0.0);
            caret += font.h_advance(glyph.id);
            glyphs.push(glyph);
        }
        Self {
            glyphs,
            size,
            width: f64::from(caret),
            colour: INK,
        }
    }

    pub fn coloured(self, colour: Rgb) -> Self {
        Self { colour, ..self }
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    /// Draws the text starting at `x`, centred on the height `y`.
    pub fn draw_from(&self, canvas: &mut Canvas, (x, y): Pixel) {
        let x = x.round() as i64;
        let baseline = (y + DIGIT_HEIGHT * self.size / 2.0).round() as i64;
        self.paint(canvas, |along, down| (x + along, baseline + down));
    }

    pub fn draw_centred(&self, canvas: &mut Canvas, (x, y): Pixel) {
        self.draw_from(canvas, (x - self.width / 2.0, y));
    }

    /// Draws the text centred and reading upwards.
    pub fn draw_upwards(&self, canvas: &mut Canvas, (x, y): Pixel) {
        let baseline = (x + DIGIT_HEIGHT * self.size / 2.0).round() as i64;
        let start = (y + self.width / 2.0).round() as i64;
        self.paint(canvas, |along, down| (baseline + down, start - along));
    }

    fn paint(&self, canvas: &mut Canvas, place: impl Fn(i64, i64) -> (i64, i64)) {
        for outline in self
            .glyphs
            .iter()
            .filter_map(|glyph| FONT.outline_glyph(glyph.clone()))
        {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let pixel = place(
                    corner.x as i64 + i64::from(x),
                    corner.y as i64 + i64::from(y),
                );
                canvas.blend(pixel, self.colour, f64::from(coverage));
            });
        }
    }
}
