//! The program `cohue`.

fn main() -> std::process::ExitCode {
    cohue::cli::main(std::env::args_os().skip(1).collect()).into()
}
