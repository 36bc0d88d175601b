//! `quoin user` and `quoin token`.

use std::fs::{self, File};
use std::time::{Duration, Instant};

use serde_json::json;

use super::{PASSWORD, is_signed_in, log_in, site};

#[test]
fn users_are_managed_from_the_command_line() {
    let site = site();
    let with_password = site.clone().with_variable("QUOIN_PASSWORD", PASSWORD);
    for name in ["ann", "bob"] {
        with_password.run(&["user", "create", name, "--role", "writer"]).expect_success();
    }
    let input = File::open(site.write("password.txt", "\u{feff}from a file\r\n")).unwrap();
    let changed = site.command().args(["user", "password", "bob", "--password-stdin"]).stdin(input).output().unwrap();
    assert!(changed.status.success(), "{changed:?}");
    site.run(&["user", "roles", "ann", "editor,manager"]).expect_success();
    let listed = site.run(&["user", "list", "--json"]).expect_success().json();
    assert_eq!(listed["users"][0]["roles"], json!(["editor", "manager"]));
    assert!(site.run(&["user", "block", "amy"]).expect_failure().stderr.contains("there is no user \"amy\""));

    let server = site.serve();
    assert!(is_signed_in(&log_in(&server, "ann", PASSWORD)) && is_signed_in(&log_in(&server, "bob", "from a file")));
}

#[test]
fn a_token_is_stored_as_a_hash_and_can_be_revoked_beside_a_running_server() {
    let site = site();
    let server = site.serve();
    site.run(&["user", "create", "robot", "--password", PASSWORD]).expect_success();
    let created = site.run(&["token", "create", "robot", "--json"]).expect_success().json();
    let (id, secret) = (created["id"].as_str().unwrap(), created["token"].as_str().unwrap());
    let robot = server.visitor.with_token(secret);
    assert!(is_signed_in(&robot));
    let listed = site.run(&["token", "list", "robot"]).expect_success().stdout;
    assert!(listed.contains(id) && !listed.contains(secret), "{listed}");
    for file in fs::read_dir(site.path().join(".quoin")).unwrap() {
        let stored = String::from_utf8_lossy(&fs::read(file.unwrap().path()).unwrap_or_default()).into_owned();
        assert!(!stored.contains(secret) && !stored.contains(PASSWORD));
    }

    site.run(&["token", "revoke", id]).expect_success();
    let deadline = Instant::now() + Duration::from_secs(20);
    while is_signed_in(&robot) {
        assert!(Instant::now() < deadline, "the token still works");
    }
}
