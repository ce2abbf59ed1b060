//! Reading a file onto another grid.

use tempfile::NamedTempFile;
use wh_io::raw::{self, Dtype};
use wh_io::{Array, ArrayFile, ByteOrder, IoError, Mean, npy, segy};
use wh_mesh::Grid;

use crate::support::{allocating, public_data};

/// `value` on `grid`, stored with its axes reversed.
fn stored(grid: &Grid, value: impl Fn([f64; 3]) -> f64) -> (NamedTempFile, ArrayFile) {
    let reversed: Vec<usize> = (0..grid.dim()).rev().collect();
    let values = (0..grid.node_count())
        .map(|node| value(grid.position(node)))
        .collect();
    let array = wh_io::Array::new(grid.shape(), values)
        .unwrap()
        .permuted(&reversed)
        .unwrap();
    let file = NamedTempFile::new().unwrap();
    npy::write_real(&file, array.shape(), array.values()).unwrap();
    let array = npy::open(&file).unwrap().permuted(&reversed).unwrap();
    (file, array)
}

#[test]
fn multilinear_data_is_kept_on_finer_and_coarser_grids_and_never_extrapolated() {
    let exact = |[x, y, z]: [f64; 3]| (1.0 + x) * (2.0 - y) * (3.0 + z);
    for dim in 1..=3 {
        let from = Grid::new(&[4, 12, 6][..dim], &[1.0, 0.5, 2.0][..dim]).unwrap();
        let onto = Grid::new(&[9, 3, 5][..dim], &[0.35, 1.5, 1.9][..dim])
            .unwrap()
            .with_origin(&[0.2, 1.1, 0.3][..dim])
            .unwrap();
        let (_file, array) = stored(&from, exact);
        let whole = array.resampled(&from, &onto, Mean::Arithmetic).unwrap();
        for (node, value) in whole.values().iter().enumerate() {
            assert!((value - exact(onto.position(node))).abs() < 1e-12);
        }
        let plane = onto.node_count() / 9;
        assert_eq!(
            array
                .resampled_planes(&from, &onto, 3..7, Mean::Arithmetic)
                .unwrap()
                .values(),
            &whole.values()[3 * plane..7 * plane]
        );
        let shifted = onto.with_origin(&[0.5; 3][..dim]).unwrap();
        assert!(matches!(
            array.resampled(&from, &shifted, Mean::Arithmetic),
            Err(IoError::NotCovered { axis: 'x', .. })
        ));
    }
}

#[test]
fn coarsening_keeps_the_travel_time_through_thin_layers_in_little_memory() {
    let from = Grid::new(&[700_000], &[1.0]).unwrap();
    let onto = Grid::new(&[100], &[7000.0])
        .unwrap()
        .with_origin(&[3499.5])
        .unwrap();
    let (_file, array) = stored(
        &from,
        |[x, ..]| if x % 10.0 < 3.0 { 1000.0 } else { 4000.0 },
    );
    let (speeds, allocated) = allocating(|| array.resampled(&from, &onto, Mean::Harmonic).unwrap());
    assert!(
        speeds
            .values()
            .iter()
            .all(|c| (c * (0.3 / 1000.0 + 0.7 / 4000.0) - 1.0).abs() < 1e-10)
    );
    assert!(allocated < 1 << 20);
}

#[test]
fn a_gap_in_a_model_is_not_averaged_away() {
    let from = Grid::new(&[41, 21], &[1.0; 2]).unwrap();
    let (_file, array) = stored(
        &from,
        |[x, y, _]| if (x, y) == (7.0, 3.0) { -999.0 } else { 1500.0 },
    );
    let read = array.requiring("positive", |c| c > 0.0).resampled(
        &from,
        &Grid::new(&[5, 3], &[10.0; 2]).unwrap(),
        Mean::Harmonic,
    );
    assert!(matches!(read, Err(IoError::Value { value: -999.0, index, .. }) if index == [3, 7]));
}

#[test]
#[ignore = "needs WAVEHOLTZ_TEST_DATA"]
fn the_marmousi2_files_hold_the_same_model() {
    let models = public_data("models");
    let coarse = raw::open(
        models.join("marmousi2_20m_851x176.f32"),
        &[851, 176],
        Dtype::F32,
        ByteOrder::Little,
    )
    .unwrap()
    .read()
    .unwrap();
    let onto = Grid::new(coarse.shape(), &[20.0; 2]).unwrap();
    let open = |name| segy::open(models.join(name)).unwrap().array();
    for (array, spacing) in [
        (
            npy::open(models.join("marmousi2_10m_1701x351.npy")).unwrap(),
            10.0,
        ),
        (open("marmousi2_12.5m.sgy"), 12.5),
        (open("marmousi2_1.25m.segy.gz").scaled(1000.0), 1.25),
    ] {
        let found = array
            .resampled(
                &Grid::new(&array.shape(), &[spacing; 2]).unwrap(),
                &onto,
                Mean::Harmonic,
            )
            .unwrap();
        let difference: f64 = coarse
            .values()
            .iter()
            .zip(found.values())
            .map(|(a, b)| (a - b).abs())
            .sum();
        assert!(
            difference < 0.03 * coarse.values().iter().sum::<f64>(),
            "{spacing}"
        );
    }
}

#[test]
fn an_interpolant_needs_one_covered_extent_for_each_axis() {
    let grid = Grid::new(&[2, 2], &[1.0; 2]).unwrap();
    let refusal = |extents: &[(f64, f64)]| {
        let array = Array::new(&[2, 2], vec![0.0; 4]).unwrap();
        array.into_interpolant(&grid, extents).err()
    };
    let inside = (0.0, 1.0);

    assert!(refusal(&[inside; 2]).is_none());
    for count in [0, 1, 3] {
        let error = refusal(&vec![inside; count]);
        assert!(matches!(error, Some(IoError::ExtentCount { found, dim: 2 }) if found == count));
    }
    for outside in [(0.0, 2.0), (f64::NAN, 1.0), (0.0, f64::NAN)] {
        let error = refusal(&[inside, outside]);
        assert!(matches!(error, Some(IoError::NotCovered { axis: 'y', .. })));
    }
}
