//! Checks that depending on one crate pulls in only the dependencies that it needs.

use std::collections::BTreeSet;

/// Lists the dependencies of `package`, down to `depth`, without dev-dependencies and procedural
/// macros.
fn tree(package: &str, depth: &str, features: &[&str]) -> String {
    let output = xtask::shell::cargo()
        .args(["tree", "--locked", "--edges", "normal,build,no-proc-macro", "--prefix", "none"])
        .args(["--package", package, "--depth", depth])
        .args(features)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let names: BTreeSet<_> =
        text.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    Vec::from_iter(names).join(" ")
}

#[test]
fn each_crate_has_only_its_own_dependencies_on_the_host() {
    for (package, expected) in [
        ("bits", "thiserror"),
        ("huffman", "bits thiserror"),
        ("ncrlite", "bits fearless_simd huffman kernels libm thiserror"),
        ("kernels", "fearless_simd libm"),
        ("quick4", "bits cfg-if crc32fast fearless_simd kernels libm thiserror"),
        ("pfor", "bits bytemuck fearless_simd kernels libm thiserror"),
        (
            "column",
            "bits bytemuck cfg-if crc32fast fearless_simd huffman kernels libm ncrlite pfor thiserror",
        ),
        (
            "pathdict",
            "bits bitstream-io flate2 huffman memchr no_std_io2 percent-encoding thiserror zlib-rs",
        ),
    ] {
        assert_eq!(tree(package, "99", &[]), expected, "{package}");
    }
}

#[test]
fn features_add_only_what_they_are_for_on_the_host() {
    assert_eq!(tree("bits", "1", &["--all-features"]), "serde_bytes serde_core thiserror");
    assert_eq!(
        tree("pathdict", "1", &["--all-features"]),
        "base64ct bits bitstream-io der flate2 huffman percent-encoding thiserror"
    );
}
