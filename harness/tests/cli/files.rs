//! Files as people save them.

use crate::sandbox::Sandbox;

/// One text in every encoding and with every line ending.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{text}");
    vec![
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("\n\n{}", text.replace('\n', "\n \n")).into(),
        text.trim_end().into(),
    ]
}

#[test]
fn every_kind_of_file_reads_the_same_however_it_was_saved() {
    let sandbox = Sandbox::new();
    for (text, line, expected) in [
        ("; é\n(FPCore (µ)\n (* µ 2))\n", "lastbit eval f µ=4", "8.0\n"),
        (
            "µ,y\n1,2\n3,4\n",
            "lastbit eval '(+ µ y)' --points ./f",
            "µ,y,status,value\n1.0,2.0,ok,3.0\n3.0,4.0,ok,7.0\n",
        ),
        (
            "# é\nparse f64 1\nparse f32 2\n",
            "lastbit check f --subject std | grep Checked",
            "Checked: 2 conversions.\n",
        ),
        ("1.5\n-2e3\n", "lastbit check f --subject std | grep Checked", "Checked: 16 conversions.\n"),
    ] {
        for bytes in saved_forms(text) {
            assert_eq!(sandbox.write("f", &bytes).expect(0, line), expected, "{bytes:?}");
        }
    }
}

#[test]
fn a_table_of_points_may_take_many_shapes() {
    let sandbox = Sandbox::new();
    for table in [
        "x,y\n1.5,-1e20\n",
        "x\ty\n1.5\t-1e20\n",
        "x;y\n1,5;-1E+20\n",
        "x\ty\n1,5\t-1e20\n",
        "# x,y\n1.5,-1e20\n",
        "# x,y\nx,y\n1.5,-1e20\n",
        "sep=|\nx|y\n1.5|-1e20\n",
        "My points, first try\n\n \"Y\" , note, X \n,,\n −1e20 ,\"a, b\nc\", \"1.5\" \n,,\n",
        "x,y,\n0x1.8p0,-100000000000000000000,\n# a comment\n",
    ] {
        let out = sandbox.write("p.csv", table).expect(0, "lastbit eval '(* x y)' --points p.csv");
        assert_eq!(out, "x,y,status,value\n1.5,-1e20,ok,-1.5e20\n", "{table}");
    }
    assert!(
        sandbox.write("p.csv", "X,x\n5,2\n").expect(0, "lastbit eval '(- x X)' --points p.csv").ends_with(",-3.0\n")
    );
}

#[test]
fn what_is_ambiguous_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    for (table, words) in [
        ("x,y\n1,2\n1,5,2,5\n", ["p.csv:3", "more cells"]),
        ("x,y\n1,2\n\n3,\n", ["p.csv:4", "`y` is missing"]),
        ("x,y\n1,2\n3,four\n", ["p.csv:3", "not a number"]),
        ("x,y\n\"1,234\",2\n", ["p.csv:2", "thousands"]),
        ("x;y\n0,5;1.234\n", ["p.csv:2", "thousands"]),
        ("x,y\n1/2,2\n", ["p.csv:2", "date"]),
        ("x,x,y\n1,2,3\n", ["p.csv:1", "more than one column"]),
        ("x,z\n1,2\n", ["p.csv:1", "no column `y`"]),
        ("x,y,note\n1,2,\"open\n3,4,shut\n", ["p.csv:2", "never closed"]),
        ("", ["p.csv:1", "header"]),
    ] {
        sandbox.write("p.csv", table).refuse("lastbit eval '(* x y)' --points p.csv", &words);
    }
    sandbox.write("p.csv", "x\n1\n#N/A\n").refuse("lastbit eval x --points p.csv", &["p.csv:3", "not a real number"]);
    sandbox.write("e.cases", "").refuse("lastbit check e.cases", &["e.cases:1", "empty"]);
    sandbox.write("n.txt", "1.5\n2,5\n").refuse("lastbit bench n.txt", &["n.txt:2", "decimal"]);
    sandbox
        .write("c.cases", "parse f64 1\nshortest f64 3FF\n")
        .refuse("lastbit check c.cases", &["c.cases:2", "16 hexadecimal"]);
    sandbox.write("b.bin", [0x7F, 0, 0, 0, 1, 2]).refuse("lastbit check b.bin", &["b.bin:1", "not text"]);
}

#[test]
fn a_long_table_streams_in_every_form_and_a_late_fault_has_its_line() {
    let (sandbox, count) = (Sandbox::new(), 90_000);
    let note = |n: usize| if n.is_multiple_of(20_011) { "\"two\nlines, é\"" } else { "plain" };
    let table: String = (0..count).map(|n| format!("{n}.5,{},-2\n", note(n))).collect();
    let expected: String = (0..count).map(|n| format!("{n}.5,-2.0,ok,-{}.0\n", 2 * n + 1)).collect();
    for bytes in saved_forms(&format!("x,note,y\n{table}")) {
        let out = sandbox.write("p.csv", bytes).expect(0, "lastbit eval '(* x y)' --points - < p.csv");
        assert!(out == format!("x,y,status,value\n{expected}"));
    }
    sandbox.write("p.csv", format!("x,note,y\n{table}1,plain,four\n"));
    sandbox.refuse("lastbit eval '(* x y)' --points p.csv", &[&format!("p.csv:{}", count + 7), "not a number"]);
    // No row is printed while it is not clear what its comma means.
    sandbox.write("p.csv", format!("x\ty\n{}0,5\t1\n", "1,234\t2\n".repeat(200_000)));
    assert_eq!(sandbox.expect(0, "lastbit eval '(* x y)' --points p.csv | sed -n 2p"), "1.234,2.0,ok,2.468\n");
    assert_eq!(
        sandbox.expect(0, "set +o pipefail; (echo x; yes 2) | lastbit eval '(* x x)' --points - | head -n 2"),
        "x,status,value\n2.0,ok,4.0\n"
    );
}
