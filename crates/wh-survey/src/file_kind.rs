//! Whether some text is the name of a file.

/// How the names of models, meshes and archives usually end.
const ENDINGS: [&str; 34] = [
    "npy", "npz", "mat", "h5", "hdf5", "nc", "nii", "hdr", "img", "rsf", "rsf@", "sgy", "segy",
    "seg", "su", "f32", "f64", "bin", "raw", "dat", "txt", "csv", "tsv", "msh", "gz", "zip", "tar",
    "tgz", "bz2", "xz", "zst", "7z", "tif", "png",
];

pub fn is_file_name(text: &str) -> bool {
    let ending = text.rsplit_once('.').unwrap_or_default().1;
    ENDINGS.contains(&&*ending.to_lowercase())
}
