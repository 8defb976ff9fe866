//! The `kspine` command.

fn main() -> std::process::ExitCode {
    kspine::__main(std::env::args_os()).into()
}
