//! `lastbit eval`, and the limits on its work.

use lastbit_core::real::Strategy;

use crate::sandbox::Sandbox;

#[test]
fn one_point_prints_its_value_or_its_status() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "two.fpcore",
        "(FPCore (x) :name \"root\" :pre (> x 1) (sqrt x))\n(FPCore (x) :precision binary32 (/ x 3))",
    );
    for (arguments, status, printed) in [
        ("'(/ (- 1 (cos x)) (sin x))' x=1e-12", 0, "5e-13"),
        ("'(- y x)' x=0x1p-1 y=−1/4", 0, "-0.75"),
        ("'(- (exp x))' x=1000 --strategy uniform", 0, "-inf"),
        ("two.fpcore --core root x=4", 0, "2.0"),
        ("two.fpcore --core 2 x=1", 0, "0.33333334"),
        ("two.fpcore --core 1 x=0", 1, "excluded"),
        ("'(log x)' x=0", 1, "invalid"),
        ("'(tan PI_2)'", 1, "invalid"),
        ("'(tan PI_2)' --strategy tuned", 1, "unknown"),
    ] {
        assert_eq!(sandbox.expect(status, &format!("lastbit eval {arguments}")).trim(), printed);
    }
}

#[test]
fn explain_shows_each_pass_and_ends_with_the_value() {
    let text = Sandbox::new().expect(0, "lastbit eval '(/ (- 1 (cos x)) (sin x))' x=1e-12 --strategy tuned --explain");
    let cosines: Vec<_> =
        text.lines().filter_map(|line| line.split_once("(cos x)")?.1.split_whitespace().next()).collect();
    assert_eq!((cosines, text.lines().last()), (vec!["83", "164"], Some("5e-13")));
}

#[test]
fn a_table_gets_a_row_for_each_row_in_order() {
    let rows: String = (0..40_000).map(|n| format!("{}\n", n * n - 1)).collect();
    let sandbox = Sandbox::new();
    let out = sandbox
        .write("p.csv", format!("x\n{rows}"))
        .expect(0, "lastbit eval '(FPCore (x) :pre (!= x 3) (sqrt x))' --points - < p.csv");
    let lines: Vec<_> = out.lines().collect();
    assert_eq!(lines[..4], ["x,status,value", "-1.0,invalid,", "0.0,ok,0.0", "3.0,excluded,"]);
    for (n, line) in lines[1..].iter().enumerate().skip(3) {
        let x = (n * n - 1) as f64;
        assert_eq!(*line, format!("{x:?},ok,{:?}", x.sqrt()));
    }
    assert_eq!(lines.len(), 40_001);
}

#[test]
fn bad_input_is_refused_with_its_place_and_cause() {
    let sandbox = Sandbox::new();
    sandbox
        .write("bad.fpcore", "; note\n(FPCore (x)\n  (- (sqrr x) 1))")
        .write("two.fpcore", "(FPCore () 1) (FPCore () 2)");
    sandbox.refuse("lastbit eval bad.fpcore x=1", &["bad.fpcore:3:7", "unknown operator `sqrr`", "did you mean `sqr"]);
    sandbox.refuse("lastbit eval missing.fpcore", &["cannot read missing.fpcore"]);
    sandbox.refuse("lastbit eval two.fpcore", &["2 cores", "--core"]);
    sandbox.refuse("lastbit eval two.fpcore --core 3", &["no core `3`"]);
    sandbox.refuse("lastbit eval '(+ x y)' x=1", &["`y` has no value"]);
    sandbox.refuse("lastbit eval '(* 2 ln2)'", &["write LN2"]);
    sandbox.refuse("lastbit eval '(+ x 1)' x=1 z=2", &["no variable `z`"]);
    sandbox.refuse("lastbit eval '(+ x 1)' x=1 x=2", &["twice"]);
    sandbox.refuse("lastbit eval '(+ x 1)' x=one", &["not a number"]);
    sandbox.refuse("lastbit eval '(+ x 1)' x=nan", &["not a real number"]);
    sandbox.refuse("lastbit eval '(+ x 1)' x=1e999", &["too large for f64"]);
    sandbox.refuse("lastbit eval '(+ x 1)' x=1 --strategy best", &["tuned"]);
    sandbox.refuse("lastbit eval ''", &["expected an expression"]);
}

/// The caps are far above what these need. They are there to end a runaway, not to measure.
#[test]
fn huge_inputs_end_under_caps_on_memory_and_time() {
    let sandbox = Sandbox::new();
    let capped = |status, arguments: &str| {
        sandbox.expect(status, &format!("ulimit -v 3000000 -t 120; lastbit eval {arguments}"))
    };
    sandbox.write("long.fpcore", format!("(FPCore (x) (+ {}))", "x ".repeat(1_000_001)));
    assert_eq!(capped(0, "long.fpcore x=0.5"), "500000.5\n");
    sandbox.write("longer.fpcore", format!("(FPCore (x) (+ {}))", "x ".repeat(4_000_002)));
    sandbox.refuse("lastbit eval longer.fpcore x=1", &["limited to 4000000 operations"]);
    sandbox.write(
        "sines.fpcore",
        format!("(FPCore (x) (let ([y {}x{}]) (floor (/ y y))))", "(sin ".repeat(20_000), ")".repeat(20_000)),
    );
    for strategy in Strategy::ALL {
        for hard in [
            "'(sin (exp x))' x=1e8",
            "'(sin (exp2 x))' x=1e9",
            "'(/ 1 (- (tgamma (+ x 1)) (* x (tgamma x))))' x=0.3",
            "sines.fpcore x=1",
        ] {
            assert_eq!(capped(1, &format!("{hard} --strategy {strategy}")), "unknown\n");
        }
    }
    sandbox.refuse("lastbit eval '(+ 1e-99999999999999999999 1)'", &["exponent is limited"]);
    for (text, words) in
        [("(".repeat(100 << 20), "24000000 words and lists"), ("a ".repeat(50 << 20), "expected a core")]
    {
        sandbox.write("junk.fpcore", text).refuse("ulimit -v 3000000 -t 120; lastbit sweep junk.fpcore", &[words]);
    }
    sandbox.write("blank.csv", format!("x\ty\n1\t2\n{}", "\t\n".repeat(2_000_000)));
    assert_eq!(capped(0, "'(+ x y)' --points blank.csv"), "x,y,status,value\n1.0,2.0,ok,3.0\n");
    let names: Vec<_> = (0..200_000).map(|n| format!("v{n}")).collect();
    sandbox.write("wide.fpcore", format!("(+ {})", names.join(" ")));
    sandbox.write("wide.csv", format!("{}\n{}\n", names.join(",").to_uppercase(), "1,".repeat(names.len())));
    assert!(capped(0, "wide.fpcore --points wide.csv").ends_with(",ok,200000.0\n"));
    sandbox.refuse("truncate -s 300M big.fpcore; lastbit eval big.fpcore", &["limited to 256 MiB"]);
}

/// Each of these is slow in a way that its precision does not show. The cap only ends a runaway.
#[test]
fn a_point_with_hidden_costs_ends_in_every_strategy() {
    let sandbox = Sandbox::new();
    let tower = format!("(let ([y {}x{}]) (floor (/ y y)))", "(log (+ 1 (exp ".repeat(1000), ")))".repeat(1000));
    // Only `fast` can settle any of them.
    for (expression, x, answer) in [
        ("(ceil (lgamma (tanh x)))", 1e5_f64, "unknown"),
        ("(ceil (- (erfc (* 1.3 x)) (erfc (* x 1.3))))", 35.0, "0.0"),
        ("(ceil (- (erfc (* 1.3 x)) (erfc (* x 1.3))))", 90.0, "0.0"),
        ("(ceil (- (erfc (* 50 (sin (* 2 x)))) (erfc (* 100 (sin x) (cos x)))))", 35.0, "unknown"),
        ("(pow (expm1 x) (tanh (- x)))", -1e300, "invalid"),
        ("(+ (pow -3 (exp (log x))) (+ x 1e-700))", 1001.0, "-inf"),
        (&tower, 1.0, "1.0"),
    ] {
        sandbox.write("slow.fpcore", format!("(FPCore (x) {expression})"));
        for &strategy in Strategy::ALL {
            let line = format!("ulimit -t 10; lastbit eval slow.fpcore x={x:e} --strategy {strategy}");
            let answer = if strategy == Strategy::Fast { answer } else { "unknown" };
            assert_eq!(sandbox.expect(answer.parse::<f64>().is_err().into(), &line).trim(), answer, "{expression:.60}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for line in [
        "lastbit cases parse --format f32",
        "(echo x; seq 100000) | lastbit eval '(sqrt x)' --points -",
        "yes hello | lastbit serve",
    ] {
        let output = Sandbox::new().shell(&format!("{line} | head -n 1"));
        assert_eq!((output.out.lines().count(), output.err.as_str()), (1, ""), "{line}");
    }
}
