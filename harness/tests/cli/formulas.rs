//! Formulas as people write them: the manual's examples, and tables with gaps, arrays and exact values.

use crate::sandbox::{Sandbox, checkout};

#[test]
fn the_manuals_examples_print_what_it_shows() {
    let sandbox = Sandbox::new();
    for page in ["evaluation", "formulas", "exact"] {
        let text = std::fs::read_to_string(checkout().join(format!("docs/{page}.md"))).unwrap();
        let sessions = text.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
        let examples: Vec<_> =
            sessions.flat_map(|session| session.split("$ ")).filter_map(|own| own.split_once('\n')).collect();
        assert!(examples.len() >= 3, "{page}");
        for (command, shown) in examples {
            assert_eq!(sandbox.expect(i32::from(shown == "invalid\n"), command), shown, "{command}");
        }
    }
}

#[test]
fn a_formula_may_be_infix_wherever_one_is_taken() {
    let sandbox = Sandbox::new();
    sandbox.write("f.txt", "2^3^2 +\n  x\n").write("p.csv", "e,x-size\n2,3\n");
    for (arguments, printed) in [
        ("'-x^2' x=3", "-9.0\n"),
        ("x+1 x=1", "2.0\n"),
        ("1/4", "0.25\n"),
        ("'(* 2 pi)'", "6.283185307179586\n"),
        ("'e * pi' e=2 pi=3", "6.0\n"),
        ("f.txt x=1", "513.0\n"),
        ("'e^x-size' --points p.csv", "e,x-size,status,value\n2.0,3.0,ok,8.0\n"),
    ] {
        assert_eq!(sandbox.expect(0, &format!("lastbit eval {arguments}")), printed, "{arguments}");
    }
    sandbox.refuse("lastbit eval 1/2x x=1", &["operator is missing", "1/(2*x)", "^^"]);
    sandbox.refuse("lastbit eval '(log 16 2)'", &["log(x) / log(b)"]);
    sandbox.write("root.txt", "sqrt(x + 1) - sqrt(x)\n");
    sandbox.expect(0, "lastbit accuracy 'sqrt(y + 1) - sqrt(y)' root.txt --cases 200 --out run");
    let blamed: Vec<_> = sandbox.table("run/accuracy.csv").iter().map(|row| row["blamed"].replace('y', "x")).collect();
    assert_eq!(blamed, ["(- (sqrt (+ x 1)) (sqrt x))"; 2]);
    assert!(
        sandbox.expect(0, "lastbit sweep root.txt --points 9 --subject fast --out swept").contains("9 evaluations")
    );
}

#[test]
fn a_missing_cell_ends_the_run_unless_it_is_to_go_on() {
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", "x,y\n1,2\n,2\n3,NaN\nn/a,N/A\n4,5\n").write("bad.csv", "x,y\n1,two\n");
    sandbox.refuse("lastbit eval 'x + y' --points p.csv", &["p.csv:3", "--keep-going"]);
    assert_eq!(
        sandbox.expect(0, "lastbit eval 'x + y' --points p.csv --keep-going"),
        "x,y,status,value\n1.0,2.0,ok,3.0\n,2.0,missing,\n3.0,,missing,\n,,missing,\n4.0,5.0,ok,9.0\n"
    );
    assert_eq!(
        sandbox
            .write("one.csv", "x\r\n1\r\n\r\n\r\n4\r\n\r\n")
            .expect(0, "lastbit eval 1/x --points one.csv --keep-going"),
        "x,status,value\n1.0,ok,1.0\n,missing,\n,missing,\n4.0,ok,0.25\n"
    );
    sandbox.refuse("lastbit eval 'x + y' --points bad.csv --keep-going", &["bad.csv:2", "two"]);
}

#[test]
fn tables_take_arrays_exact_values_and_digits() {
    let sandbox = Sandbox::new();
    sandbox.write("v.csv", "v[1],v[0]\n2,1\n0,4\n").write("x.csv", "x\n0.1\n2\n");
    for (arguments, printed) in [
        (
            "'(FPCore ((v n)) (tensor ([i n]) (/ (ref v i))))' --points v.csv",
            "v[0],v[1],status,value[0],value[1]\n1.0,2.0,ok,1.0,0.5\n4.0,0.0,invalid,0.25,\n",
        ),
        ("'(tensor ([i x]) i)' --points x.csv", "x,status,value\n0.1,invalid,\n2.0,ok,\"[0.0, 1.0]\"\n"),
        ("'10 * x - 1' --points x.csv --exact", "x,status,value\n0.1,ok,0.0\n2,ok,19.0\n"),
        (
            "x --points x.csv --digits 20 --round toPositive",
            "x,status,value\n0.1,ok,0.10000000000000000556\n2.0,ok,2.0000000000000000000\n",
        ),
    ] {
        assert_eq!(sandbox.expect(0, &format!("lastbit eval {arguments}")), printed, "{arguments}");
    }
    sandbox.refuse("lastbit eval x x=1 --digits 0", &["--digits"]);
    sandbox.refuse("lastbit eval x x=1 --round up", &["toPositive"]);
    sandbox.refuse("lastbit eval x x=y --exact", &["`x`", "no variables"]);
    sandbox.refuse("lastbit eval '(FPCore ((v 2)) (ref v 0))' 'v=[1]'", &["`v[1]` has no value"]);
}

#[test]
fn a_sweep_judges_loops_arrays_and_modes_and_asks_no_adapter_for_what_it_need_not_know() {
    let sandbox = Sandbox::new();
    let cores = "(FPCore (x) :name \"halve\" :pre (< 1 x 1e9) (while (> x 1) ([x x (/ x 3)]) x))\n\
                 (FPCore ((v 2)) :name \"swap\" (array (/ (ref v 1) 3) (ref v 0)))\n\
                 (FPCore (x) :name \"up\" :round toPositive (/ x 3))";
    let out = sandbox
        .write("s.fpcore", cores)
        .expect(0, "lastbit sweep s.fpcore --points 20 --subject fast,tuned,arb --out run");
    assert!(out.contains("arb cannot express 2 benchmarks: :round (1), a loop (1)"), "{out}");
    assert_eq!(sandbox.table("run/summary.csv")[0]["count"], "40");
    sandbox.expect(0, "lastbit sweep s.fpcore --points 20 --subject fast,uniform --out own");
    assert_eq!(sandbox.table("own/summary.csv")[0]["count"], "80");
}

#[test]
fn a_precondition_that_needs_arguments_of_one_size_is_sampled() {
    let core =
        "(FPCore (a b c) :pre (and (< 1 a (+ b c)) (< 1 b (+ a c)) (< 1 c (+ a b)) (< (/ a 2) b a) (< (/ a 2) c a)) a)";
    let sandbox = Sandbox::new();
    sandbox.write("s.fpcore", core).expect(0, "lastbit sweep s.fpcore --points 50 --subject fast --out run");
    let points = sandbox.table("run/points/0001.csv");
    let is_admitted = |row: &crate::sandbox::Row| {
        let [a, b, c] = ["a", "b", "c"].map(|name| row[name].parse::<f64>().unwrap());
        [b, c].iter().all(|&side| a / 2.0 < side && side < a)
    };
    assert!(points.len() == 50 && points.iter().all(is_admitted));
}
