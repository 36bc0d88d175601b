//! Tells Cargo of the embedded folder, which `include_dir!` cannot.

fn main() {
    println!("cargo::rerun-if-changed=starter");
}
