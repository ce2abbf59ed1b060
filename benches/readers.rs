//! `cargo bench -p wh-benches --bench readers`: each parser at a usual size, and at 3, 10 and 30 times that.
#![allow(missing_docs)]

use std::path::Path;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use wh_io::{gmsh, segy, table};

/// Traces of 281 IBM floats.
fn segy_file(traces: usize) -> Vec<u8> {
    const SAMPLES: u16 = 281;
    const IBM_FORMAT: u16 = 1;
    const IBM_1500: [u8; 4] = [0x43, 0x5d, 0xc0, 0];

    // The offsets and the headers' lengths are the standard's.
    let mut bytes = vec![0; 3600];
    bytes[3220..3222].copy_from_slice(&SAMPLES.to_be_bytes());
    bytes[3224..3226].copy_from_slice(&IBM_FORMAT.to_be_bytes());

    let trace = [vec![0; 240], IBM_1500.repeat(SAMPLES.into())].concat();
    bytes.extend(trace.repeat(traces));
    bytes
}

/// A strip of squares, each of two triangles.
fn gmsh_file(triangles: usize) -> Vec<u8> {
    let nodes: String = (0..triangles + 2)
        .map(|k| format!("{} {} {} 0\n", k + 1, k / 2, k % 2))
        .collect();
    let elements: String = (1..=triangles)
        .map(|k| format!("{k} 2 2 1 1 {k} {} {}\n", k + 1, k + 2))
        .collect();
    format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{nodes}$EndNodes\n$Elements\n{triangles}\n{elements}$EndElements\n", triangles + 2).into()
}

fn table_file(rows: usize) -> Vec<u8> {
    let rows: String = (0..rows).map(|k| format!("R{k};{k},5;40\n")).collect();
    format!("name;x;y\n{rows}").into()
}

fn measure(
    criterion: &mut Criterion,
    name: &str,
    usual: usize,
    write: fn(usize) -> Vec<u8>,
    read: fn(&Path) -> usize,
) {
    for count in [1, 3, 10, 30].map(|factor| factor * usual) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, write(count)).unwrap();
        criterion
            .benchmark_group(name)
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(count as u64))
            .bench_function(count.to_string(), |bencher| {
                bencher.iter(|| assert_eq!(read(file.path()), count))
            });
    }
}

fn readers(criterion: &mut Criterion) {
    measure(criterion, "segy", 13_601, segy_file, |path| {
        segy::open(path).unwrap().array().read().unwrap().shape()[0]
    });
    measure(criterion, "gmsh", 50_000, gmsh_file, |path| {
        gmsh::read(path).unwrap().mesh().triangles().len()
    });
    measure(criterion, "table", 10_000, table_file, |path| {
        table::read(path, 2, None).unwrap().rows().len()
    });
}

criterion_group! {
    name = all;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = readers
}
criterion_main!(all);
