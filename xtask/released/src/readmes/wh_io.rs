fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("speed.npy");
    wh_io::npy::write_real(&path, &[2, 3], &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0])?;

    let transposed = wh_io::npy::read(&path)?.permuted(&[1, 0])?;
    assert_eq!(transposed.shape(), [3, 2]);
    assert_eq!(transposed.values(), [1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
    Ok(())
}
