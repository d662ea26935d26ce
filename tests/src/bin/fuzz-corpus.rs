//! Writes the samples that the fuzzer starts from into `tests/fuzz/corpus`.

use cohue_tests::{readers, repository};

fn main() -> std::io::Result<()> {
    for (reader, _) in readers::ALL {
        let folder = repository().join("tests/fuzz/corpus").join(reader);
        std::fs::create_dir_all(&folder)?;
        for (number, sample) in readers::samples(repository(), reader).iter().enumerate() {
            std::fs::write(folder.join(format!("sample-{number}")), sample)?;
        }
    }
    Ok(())
}
