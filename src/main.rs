//! The `proveprop` command. It sees only the library's public interface.

mod cli;
mod rtl;

fn main() {
    cli::main()
}
