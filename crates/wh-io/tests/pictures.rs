//! Figures, checked through the pixels of their files.

use std::io::Cursor;

use num_complex::Complex64;
use wh_io::IoError;
use wh_io::plot::{
    Axis, FieldSketch, Figure, LinePlot, Marker, Series, field_figure, mesh_field_figure,
};
use wh_mesh::{Grid, TriangleMesh};

struct Picture {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn of(figure: &Figure) -> Self {
        let file = tempfile::NamedTempFile::new().unwrap();
        figure.save(&file).unwrap();
        let mut reader = png::Decoder::new(Cursor::new(std::fs::read(&file).unwrap()))
            .read_info()
            .unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        Self {
            width,
            pixels: bytes.as_chunks().0.to_vec(),
        }
    }

    /// The columns and rows of the pixels that pass `test`.
    fn places(&self, test: impl Fn([u8; 3]) -> bool) -> Vec<(usize, usize)> {
        let found = (0..self.pixels.len()).filter(|&index| test(self.pixels[index]));
        found
            .map(|index| (index % self.width, index / self.width))
            .collect()
    }
}

fn mean_row(places: &[(usize, usize)]) -> usize {
    places.iter().map(|place| place.1).sum::<usize>() / places.len()
}

const FIRST_COLOUR: [u8; 3] = [0, 114, 178];

#[test]
fn depth_points_down_and_positive_is_red() {
    let grid = Grid::new(&[20, 20], &[1.0; 2]).unwrap();
    let field: Vec<Complex64> = (0..400)
        .map(|node| if node % 20 < 10 { 1.0 } else { -1.0 }.into())
        .collect();
    let picture = Picture::of(&field_figure(&grid, &field, &[1.0; 400]).unwrap());
    let red = picture.places(|[r, g, b]| r > 90 && g < 20 && b < 50);
    let blue = picture.places(|[r, g, b]| r < 20 && g < 60 && b > 80);
    assert!(red.len() > 200_000 && blue.len() > 200_000);
    assert!(mean_row(&red) + 300 < mean_row(&blue));
}

#[test]
fn a_power_law_is_straight_on_log_axes_down_to_round_off() {
    let points = (0..=17).map(|k| (2f64.powi(k), 10f64.powi(-k)));
    let plot = LinePlot::new(Axis::log("n"), Axis::log("error"))
        .series(Series::new(points))
        .size(600, 600);
    let line = Picture::of(&Figure::new().row([plot])).places(|pixel| pixel == FIRST_COLOUR);
    let first = line[0];
    let last = line[line.len() - 1];
    assert!(last.1 - first.1 > 540);
    assert!(
        line.iter()
            .all(|&(x, y)| (x + first.1).abs_diff(y + first.0) <= 4)
    );
}

#[test]
fn awkward_data_still_gives_a_picture() {
    let awkward: [&[f64]; 6] = [
        &[],
        &[0.0, 0.0],
        &[f64::NAN, f64::INFINITY],
        &[5.0],
        &[1e-320, 1e308],
        &[-1e308, 1e308],
    ];
    for values in awkward {
        for axis in [
            Axis::linear("v"),
            Axis::log("v"),
            Axis::linear("v").range(0.0, 1.0),
        ] {
            let series = Series::new(values.iter().map(|&v| (v, v)))
                .label("v")
                .marker(Marker::Triangle);
            let plot = LinePlot::new(axis.clone(), axis)
                .series(series)
                .size(300, 200);
            let sample =
                Picture::of(&Figure::new().row([plot])).places(|pixel| pixel == FIRST_COLOUR);
            assert!(!sample.is_empty(), "{values:?}");
        }
    }
}

#[test]
fn an_alert_is_a_red_band_in_every_dimension() {
    for shape in [&[8][..], &[4, 2], &[2, 2, 2]] {
        let grid = Grid::new(shape, &[1.0; 3][..shape.len()]).unwrap();
        let figure = field_figure(&grid, &[f64::NAN.into(); 8], &[1.0; 8]).unwrap();
        assert_eq!(Picture::of(&figure).pixels[0], [255; 3]);
        assert_eq!(
            Picture::of(&figure.alert("not converged")).pixels[0],
            [190, 20, 30]
        );
    }
}

#[test]
fn on_a_mesh_y_points_up_and_edges_show_only_while_they_are_few() {
    let picture = |cells| {
        let mesh = TriangleMesh::rectangle([0.0, 1.0], [0.0, 1.0], [cells; 2]).unwrap();
        let count = mesh.triangles().len();
        let field: Vec<Complex64> = (0..count)
            .map(|triangle| if 2 * triangle < count { 1.0 } else { -1.0 }.into())
            .collect();
        assert!(mesh_field_figure(&mesh, 1, &field, &vec![1.0; count]).is_err());
        Picture::of(&mesh_field_figure(&mesh, 0, &field, &vec![1.0; count]).unwrap())
    };
    let coarse = picture(10);
    let fine = picture(120);
    let red = coarse.places(|[r, g, b]| r > 90 && g < 20 && b < 50);
    let blue = coarse.places(|[r, g, b]| r < 20 && g < 60 && b > 80);
    assert!(red.len() > 200_000 && blue.len() > 200_000);
    assert!(mean_row(&blue) + 300 < mean_row(&red));

    let medium = fine.pixels[400 * fine.width + fine.width * 3 / 4];
    let plain = |picture: &Picture| picture.places(|pixel| pixel == medium).len();
    assert!(plain(&fine) > 795 * 795);
    assert!((10_000..80_000).contains(&(plain(&fine) - plain(&coarse))));
}

#[test]
fn a_sketch_refuses_a_node_outside_its_grid_and_blocks_that_overflow() {
    let grid = Grid::new(&[3, 2], &[1.0; 2]).unwrap();
    assert!(FieldSketch::new(&grid, 5).is_ok());
    let error = FieldSketch::new(&grid, 6).unwrap_err();
    assert!(matches!(error, IoError::Node { node: 6, count: 6 }));

    // Blocks of two nodes reach one cell further than these 2,401 nodes do.
    let longest = Grid::new(&[2401, 2], &[f64::MAX / 2401.5, 1.0]).unwrap();
    let error = FieldSketch::new(&longest, 0).unwrap().figure().unwrap_err();
    assert!(matches!(error, IoError::PictureGrid(_)));
}
