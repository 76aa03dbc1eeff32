//! The `proveprop` command. It sees only the library's public interface.

mod cli;

fn main() {
    cli::main()
}
