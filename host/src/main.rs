fn main() -> std::process::ExitCode {
    stepflow_host::command_line()
}
