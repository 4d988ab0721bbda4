//! `lastbit serve`, and what every command has in common.

use crate::sandbox::Sandbox;

#[test]
fn each_request_gets_its_reply() {
    let exchanges = [
        ("hello", concat!("ok lastbit ", env!("CARGO_PKG_VERSION"))),
        ("parse f64 0.1", "ok 3FB999999999999A"),
        ("parse bf16 -inf", "ok FF80"),
        ("parse f64 1e", "error not a number"),
        ("shortest f64 3fb999999999999a", "ok 0.1"),
        ("digits f64 3FB999999999999A 3", "ok 1.00e-1"),
        ("places f64 3FB999999999999A 3", "ok 0.100"),
        ("places f16 3C00 99999999999", "error expected a count from 0 to the limit of 1000000, not `99999999999`"),
        ("eval 3FF0000000000000", "error `eval` needs a `load` before it"),
        ("load (FPCore (x) (log x))", "ok"),
        ("batch 2", "ok"),
        ("eval 4005BF0A8B145769", "ok 3FF0000000000000"),
        ("eval 0000000000000000", "invalid"),
        ("load (FPCore (x) :precision binary80 x)", "unsupported"),
        ("parse f128 1", "unsupported"),
        ("dance", "unsupported"),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("requests", exchanges.map(|(request, _)| request).join("\n"));
    assert_eq!(
        sandbox.expect(0, "lastbit serve < requests").lines().collect::<Vec<_>>(),
        exchanges.map(|(_, reply)| reply)
    );
    assert_eq!(
        sandbox.expect(0, "printf 'parse f64 1\\nshortest f32 3F800000\\n' | lastbit serve --subject ryu"),
        "unsupported\nok 1.0\n"
    );
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let sandbox = Sandbox::new();
    let help = sandbox.expect(0, "lastbit --help");
    let listed = help.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap().lines();
    let commands: Vec<_> =
        listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > 10, "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = sandbox.expect(0, &format!("lastbit {command} --help"));
        assert!(
            help.split("Example").nth(1).is_some_and(|example| example.contains(&format!("lastbit {command}"))),
            "{help}"
        );
    }
    assert!(sandbox.expect(0, "lastbit completions bash").contains("--points"));
}

#[test]
fn errors_are_coloured_only_where_that_is_wanted() {
    let is_coloured = |variables: &str| {
        Sandbox::new()
            .shell(&format!("{variables} script -qec \"lastbit eval '(sqq 1)'\" /dev/null"))
            .out
            .contains('\x1b')
    };
    assert!(is_coloured("env -u NO_COLOR TERM=xterm"));
    assert!(!is_coloured("env NO_COLOR=1 TERM=xterm"));
}

#[test]
fn the_manifest_states_the_peers_locked_versions() {
    let lock = std::fs::read_to_string(crate::sandbox::checkout().join("Cargo.lock")).unwrap();
    for name in ["ryu", "lexical", "zmij", "dragonbox", "fast-float2", "rival3"] {
        let hello = Sandbox::new().expect(0, &format!("echo hello | lastbit serve --subject {name}"));
        let (package, version) = (name.replace("lexical", "lexical-core"), hello.split_whitespace().last().unwrap());
        assert!(lock.contains(&format!("name = \"{package}\"\nversion = \"{version}\"")), "{hello}");
    }
}

#[test]
fn the_readmes_commands_print_what_it_shows() {
    let (sandbox, readme) =
        (Sandbox::new(), std::fs::read_to_string(crate::sandbox::checkout().join("README.md")).unwrap());
    sandbox.expect(0, "ln -s $ROOT/adapters .");
    let session = readme.split("```console\n").nth(1).unwrap().split("```").next().unwrap();
    let examples: Vec<_> = session.split("$ ").filter_map(|example| example.split_once('\n')).collect();
    assert!(examples.len() > 3);
    for (command, shown) in examples {
        assert_eq!(sandbox.expect(0, command), shown);
    }
}
