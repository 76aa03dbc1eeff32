//! The `proveprop` command. It sees the library's public interface, and its hidden `rtl`.

mod cli;

fn main() {
    cli::main()
}
