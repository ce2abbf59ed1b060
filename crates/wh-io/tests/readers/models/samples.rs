//! One model of 4 × 3 values, written in each format.

pub const SHAPE: [usize; 2] = [4, 3];

pub fn values() -> Vec<f64> {
    (0..12)
        .map(|n| f64::from(1500 + 10 * (n / 3) + 100 * (n % 3)))
        .collect()
}

/// The bytes of a number, which are given in little-endian order.
fn ordered(little: &[u8], is_big: bool) -> Vec<u8> {
    let mut bytes = little.to_vec();
    if is_big {
        bytes.reverse();
    }
    bytes
}

pub fn floats(values: &[f64], width: usize, is_big: bool) -> Vec<u8> {
    let bytes = |&value: &f64| match width {
        4 => ordered(&(value as f32).to_le_bytes(), is_big),
        _ => ordered(&value.to_le_bytes(), is_big),
    };
    values.iter().flat_map(bytes).collect()
}

pub fn records(records: &[Vec<u8>], width: usize, is_big: bool) -> Vec<u8> {
    let framed = |record: &Vec<u8>| {
        let marker = ordered(&(record.len() as u64).to_le_bytes()[..width], is_big);
        [&marker[..], record, &marker].concat()
    };
    records.iter().flat_map(framed).collect()
}

pub fn seismic_unix(is_big: bool) -> Vec<u8> {
    let trace = |samples: &[f64]| {
        let mut header = vec![0; 240];
        header[114..116].copy_from_slice(&ordered(&3_u16.to_le_bytes(), is_big));
        [header, floats(samples, 4, is_big)].concat()
    };
    values().chunks(3).flat_map(trace).collect()
}

pub fn rsf(history: &str) -> Vec<u8> {
    let text = format!(
        "sfspike: n1=99 in=\"old\"\n\tn1=3 n2=4 {history}\n\tdata_format=\"xdr_float\" in=\"stdin\"\n\x0c\x0c\x04"
    );
    [text.into_bytes(), floats(&values(), 4, true)].concat()
}

/// NIfTI-1 in mm, with these rows of an sform. Its integers are (value - 1000)/2.
pub fn nifti(sform: [[f64; 4]; 3]) -> Vec<u8> {
    let shorts = |numbers: &[i16]| {
        numbers
            .iter()
            .flat_map(|n| n.to_le_bytes())
            .collect::<Vec<_>>()
    };
    let mut bytes = vec![0; 352];
    for (offset, field) in [
        (0, shorts(&[348])),
        (40, shorts(&[2, 4, 3])),
        (70, shorts(&[4, 16])),
        (76, floats(&[1.0; 4], 4, false)),
        (108, floats(&[352.0, 2.0, 1000.0], 4, false)),
        (123, vec![2]),
        (254, shorts(&[1])),
        (280, floats(sform.as_flattened(), 4, false)),
        (344, b"n+1\0".to_vec()),
    ] {
        bytes[offset..][..field.len()].copy_from_slice(&field);
    }
    let voxel = |n: usize| (values()[n % 4 * 3 + n / 4] as i16 - 1000) / 2;
    [bytes, shorts(&(0..12).map(voxel).collect::<Vec<_>>())].concat()
}

pub const UPRIGHT: [[f64; 4]; 3] = [
    [0.3, 0.0, 0.0, 1.0],
    [0.0, 0.5, 0.0, -2.0],
    [0.0, 0.0, 1.0, 0.0],
];

pub fn text(separator: &str, line_end: &str, number: fn(f64) -> String) -> Vec<u8> {
    let line = |row: &[f64]| {
        row.iter()
            .map(|&x| number(x))
            .collect::<Vec<_>>()
            .join(separator)
            + line_end
    };
    values()
        .chunks(3)
        .map(line)
        .collect::<String>()
        .into_bytes()
}

/// The model in each format that states its shape.
pub fn all() -> Vec<Vec<u8>> {
    let mut files = vec![
        nifti(UPRIGHT),
        rsf("d1=10 d2=20"),
        seismic_unix(false),
        seismic_unix(true),
        text("  ", "\n", |x| format!("{x:e}")),
        text("\t", "\r", |x| format!("{x}D+00")),
        text(";", "\r\n", |x| format!("{x},0")),
        [
            b"\xef\xbb\xbf# n1=3\n".to_vec(),
            text(", ", "\r\n", |x| x.to_string()),
        ]
        .concat(),
    ];
    for (marker, width, is_big) in [
        (4, 4, false),
        (4, 8, false),
        (8, 4, true),
        (8, 8, false),
        (4, 8, true),
    ] {
        let lengths = ordered(&12_i32.to_le_bytes(), is_big);
        let mut rows = vec![lengths];
        rows.extend(values().chunks(3).map(|row| floats(row, width, is_big)));
        files.push(records(&rows, marker, is_big));
    }
    files
}
