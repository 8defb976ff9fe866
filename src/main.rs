//! The `kspine` command.

fn main() -> std::process::ExitCode {
    let program = Vec::from_iter(std::env::current_exe().map(Into::into));
    kspine::__main(program, std::env::args_os()).into()
}
