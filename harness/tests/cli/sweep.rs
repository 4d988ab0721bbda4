//! `lastbit run`, `sweep` and `merge`: what they record, and that it survives interruption and sharding.

use std::collections::BTreeSet;

use lastbit_core::real::audit::{Node, Op};

use crate::sandbox::{Sandbox, checkout};

const SWEEP: &str = "lastbit sweep $ROOT/corpora/science.fpcore --subject tuned,uniform --points 40";

#[test]
fn a_quick_run_writes_the_whole_folder() {
    let sandbox = Sandbox::new();
    let out = sandbox.expect(0, "lastbit run --quick --out run");
    assert!(out.contains("lastbit is right to the last bit") && out.ends_with("Report: run/report.html\n"), "{out}");
    assert!(!out.contains("Skipped") && !out.contains("Too few") && !out.contains("not installed"), "{out}");
    assert!(sandbox.read("run/findings.csv").starts_with("subject,kind,count,case,expected,got,"));
    assert!(sandbox.kinds("run").iter().all(|kind| kind != "misrounded" && kind != "not shortest"), "{out}");
    assert!(sandbox.read("run/summary.csv").starts_with("workload,group,subject,count,ns_per_item"));

    let rows = sandbox.table("run/summary.csv");
    let count = |group: &str| {
        let counts: BTreeSet<u64> =
            rows.iter().filter(|row| row["group"] == group).map(|row| row["count"].parse().unwrap()).collect();
        assert_eq!(counts.len(), 1, "{group}");
        counts.first().copied().unwrap()
    };
    assert_eq!((1..=5).map(|level| count(&format!("difficulty-{level}"))).sum::<u64>(), count("all"));
    for figure in [
        "speed-by-difficulty",
        "settled-by-some",
        "precision-settled",
        "precision-all",
        "case-studies",
        "conversion-f64",
    ] {
        assert!(sandbox.read(&format!("run/figures/{figure}.svg")).starts_with("<svg"));
        assert!(std::fs::read(sandbox.path(&format!("run/figures/{figure}.png"))).unwrap().starts_with(b"\x89PNG"));
    }

    let page = sandbox.read("run/report.html");
    sandbox.expect(0, "rm -r run/report.html run/figures && lastbit report run");
    assert_eq!(sandbox.read("run/report.html"), page);
}

#[test]
fn the_corpora_reach_every_operator() {
    let files = std::fs::read_dir(checkout().join("corpora")).unwrap().map(|file| file.unwrap().path());
    let texts =
        files.filter(|path| path.extension().unwrap() == "fpcore").map(|path| std::fs::read_to_string(path).unwrap());
    let cores: Vec<_> = texts.flat_map(|text| lastbit_core::real::read(&text)).map(Result::unwrap).collect();
    let nodes: Vec<_> = cores
        .iter()
        .flat_map(|core| core.precondition().into_iter().chain([core.body()]))
        .flat_map(|graph| &graph.nodes)
        .collect();
    let missing =
        Op::ALL.iter().filter(|&op| !nodes.iter().any(|node| matches!(node, Node::Apply(used, _) if used == op)));
    assert_eq!(missing.collect::<Vec<_>>(), [&Op::Pi; 0]);
    assert!(cores.len() >= 60);
}

#[test]
fn points_are_uniform_over_the_ordinals_that_the_precondition_allows() {
    let sandbox = Sandbox::new();
    sandbox.write("s.fpcore", "(FPCore (x y) :pre (and (or (<= 1 x 2) (<= 1024 x 8192)) (== y 5)) (log (- 4096 x)))");
    sandbox.expect(0, "lastbit sweep s.fpcore --subject tuned --points 6000 --out run");
    let mut binades = [0; 14];
    for row in sandbox.table("run/points/0001.csv") {
        assert_eq!(row["y"], "5.0");
        binades[row["x"].parse::<f64>().unwrap().log2() as usize] += 1;
    }
    for (binade, count) in binades.into_iter().enumerate() {
        assert!(if [0, 10, 11].contains(&binade) { (1850..2150).contains(&count) } else { count == 0 }, "{binades:?}");
    }
}

#[test]
fn bad_cores_are_named_and_do_not_stop_the_others() {
    let sandbox = Sandbox::new();
    let cores = "(FPCore (x) :name \"typo\" (sqq x))\n(FPCore (x) :name \"long\" :precision binary80 x)\n\
                 (FPCore (x) :name \"never\" :pre (< x x) x)\n(FPCore (x) :name \"good\" (cbrt x))";
    let out = sandbox.write("s.fpcore", cores).expect(0, "lastbit sweep s.fpcore --points 20 --out run");
    for line in [
        "\"typo\" (s.fpcore:1): unknown operator",
        "\"long\" (s.fpcore:2): the precision must be",
        "Too few points in \"never\" (s.fpcore:3): 0, since its precondition holds at too few points",
        "sollya cannot express 1 benchmark: cbrt",
    ] {
        assert!(out.contains(line), "{line} in {out}");
    }
    assert_eq!(sandbox.table("run/summary.csv")[0]["count"], "20");
    sandbox
        .write("bad.fpcore", "\n(FPCore (x) (+ x")
        .refuse("lastbit sweep bad.fpcore", &["bad.fpcore:2", "never closed"]);
    sandbox.refuse("lastbit sweep s.fpcore --points 0", &["--points"]);
    sandbox.refuse("lastbit sweep s.fpcore --shard 3/2", &["I from 1 to N"]);
    sandbox.refuse("lastbit sweep s.fpcore --subject ryu", &["does not do this command's job"]);
}

#[test]
fn a_wrong_evaluator_is_named_by_the_oracle_and_fails_the_sweep() {
    let sandbox = Sandbox::new();
    sandbox.write("s.fpcore", "(FPCore (x) (exp x))");
    let wrong = "sed -u s/exp/exp2/ | lastbit serve";
    sandbox.expect(1, &format!("lastbit sweep s.fpcore --subject tuned --command '{wrong}' --points 2000 --out run"));
    let findings = sandbox.table("run/findings.csv");
    assert!(!findings.is_empty());
    for row in &findings {
        assert_eq!([&row["subject"], &row["kind"]], ["lastbit", "misrounded"]);
    }
}

#[test]
fn a_folder_is_never_overwritten_unasked() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{SWEEP} --out run && echo mine > run/notes.txt"));
    sandbox.refuse(&format!("{SWEEP} --out run"), &["holds a run already"]);
    sandbox.refuse(&format!("{SWEEP} --out run --resume --seed 2"), &["different seed"]);
    sandbox.expect(0, &format!("{SWEEP} --out run --force"));
    assert_eq!(sandbox.read("run/notes.txt"), "mine\n");
    for points in ["run", "./run/points/0001.csv"] {
        sandbox.refuse(&format!("lastbit sweep --points-from {points} --out run --force"), &["would replace"]);
        assert!(sandbox.path("run/points/0001.csv").exists());
    }
    sandbox.write("other/thesis.tex", "").refuse(&format!("{SWEEP} --out other --force"), &["not a run folder"]);
}

#[test]
fn resuming_after_a_kill_or_a_failed_write_ends_with_the_same_points_and_answers() {
    let sandbox = Sandbox::new();
    let sweep = SWEEP.replace("40", "600");
    sandbox.expect(0, &format!("{sweep} --out whole"));
    for signal in ["KILL", "INT"] {
        let until_begun = format!("until [ -e {signal}/sweep/0002.json ]; do sleep 0.01; done");
        sandbox.shell(&format!(
            "env --default-signal=INT {sweep} --out {signal} & {until_begun}; kill -{signal} $!; wait"
        ));
        assert!(!sandbox.path(&format!("{signal}/report.html")).exists());
    }
    // A limit on the size of files fails a write just as a full disk does.
    sandbox.refuse(&format!("trap '' XFSZ; ulimit -f 45; {sweep} --out FULL"), &["cannot write", "--resume"]);
    for run in ["KILL", "INT", "FULL"] {
        let first = sandbox.read(&format!("{run}/sweep/0001.json"));
        sandbox.refuse(&format!("lastbit merge {run} --out merged"), &["unfinished"]);
        sandbox.expect(0, &format!("{sweep} --out {run} --resume && diff -r whole/points {run}/points"));
        assert_eq!(sandbox.read(&format!("{run}/sweep/0001.json")), first, "a finished benchmark is not run again");
    }
}

#[test]
fn shards_spread_by_gnu_parallel_merge_into_the_whole() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{SWEEP} --out whole && {SWEEP} --seed 2 --shard 3/3 --out alien"));
    sandbox.expect(0, &format!("parallel --will-cite --halt now,fail=1 {SWEEP} --shard {{}}/3 --out s{{}} ::: 1 2 3"));
    sandbox.refuse("lastbit merge s1 s3 --out merged", &["shard 2/3 is missing"]);
    sandbox.refuse("lastbit merge s1 s2 s3 s2 --out merged", &["shard 2/3 is repeated"]);
    sandbox.refuse("lastbit merge s1 s2 alien --out merged", &["different seed"]);
    sandbox.expect(0, "lastbit merge s3 s1 s2 --out merged && diff -r whole/points merged/points");
    sandbox.expect(0, "diff <(cut -d, -f1-4 whole/summary.csv) <(cut -d, -f1-4 merged/summary.csv)");
}

#[test]
fn points_can_come_from_an_earlier_run_or_a_file() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, &format!("{SWEEP} --seed 9 --out first"));
    sandbox.expect(
        0,
        &format!(
            "{} --points-from first --out second && diff -r first/points second/points",
            SWEEP.replace("--points 40", "")
        ),
    );
    sandbox.write("s.fpcore", "(FPCore (x) (sqrt x))").write("p.csv", "x\n4\n-1\n");
    sandbox.expect(0, "lastbit sweep s.fpcore --subject tuned,uniform --points-from p.csv --out third");
    assert_eq!(
        sandbox.read("third/points/0001.csv"),
        "x,:difficulty,:tuned,:uniform\n4.0,1,2.0,same\n-1.0,1,invalid,same\n"
    );
}
