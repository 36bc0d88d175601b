//! Who can read, attach and delete files.

use serde_json::json;

use super::styles::variation;
use super::{PDF, png, site, upload, violations};

#[test]
fn a_private_file_is_as_visible_as_the_fields_that_hold_it() {
    let server = site().serve();
    let (photo, photo_url) = upload(&server.admin, "a.png&private=true", png());
    let (contract, contract_url) = upload(&server.admin, "a.pdf&private=true", PDF);
    let input = json!({ "title": "A", "status": false, "photo": { "id": photo }, "contract": { "id": contract } });
    let page = server.admin.create("NodePage", input);
    let styled = variation(&server.admin, &page, "SMALL")["url"].as_str().unwrap().to_owned();
    let urls = [photo_url, styled, format!("/files/{photo}"), contract_url];
    let statuses = || urls.each_ref().map(|url| server.visitor.get(url).status);

    assert_eq!(server.admin.get(&urls[1]).header("cache-control"), "private, no-cache");
    let absent = server.visitor.get(&format!("/files/{page}/a.png"));
    assert!(urls.iter().all(|url| server.visitor.get(url).body == absent.body));
    assert_eq!(statuses(), [404; 4]);
    assert_eq!(server.visitor.query(&format!("{{ entity(id: {photo:?}) {{ label }} }}")), json!({ "entity": null }));
    assert_ne!(server.visitor.get("/files").status, 200);

    server.admin.update("NodePage", &page, "en", json!({ "status": true }));
    assert_eq!(statuses(), [200, 200, 200, 404]);
    assert_eq!(server.visitor.get(&urls[0]).header("cache-control"), "private, no-cache");
    server.admin.update("NodePage", &page, "en", json!({ "status": false }));
    assert_eq!(statuses(), [404; 4]);
}

#[test]
fn an_editor_cannot_reach_anothers_private_file_by_attaching_it() {
    let site = site()
        .with("roles/editor.yml", "permissions: [upload files, create node.page]")
        .with("roles/auditor.yml", "permissions: [view private files]");
    let server = site.serve();
    let [ann, bob, eve] = [("ann", "editor"), ("bob", "editor"), ("eve", "auditor")].map(|(name, role)| {
        server.admin.create("User", json!({ "name": name, "password": "correct horse battery", "roles": [role] }));
        let login = format!("mutation {{ login(name: {name:?}, password: \"correct horse battery\") {{ token }} }}");
        server.visitor.with_token(server.visitor.query(&login)["login"]["token"].as_str().unwrap())
    });
    let (id, url) = upload(&ann, "a.pdf&private=true", PDF);
    assert_eq!([&ann, &bob, &eve].map(|user| user.get(&url).status), [200, 404, 200]);
    assert_eq!(violations(&bob, json!({ "report": { "id": id } })), ["report reference"]);
    assert_eq!(violations(&bob, json!({ "photo": { "id": id } })), ["photo reference"]);

    let (spare, _) = upload(&ann, "b.pdf&private=true", PDF);
    let deletions = [&bob, &eve, &ann].map(|user| user.request("DELETE", &format!("/files/{spare}"), &[], "").status);
    assert_eq!(deletions, [404, 403, 204]);

    ann.create("NodePage", json!({ "title": "Ann's", "report": { "id": id } }));
    bob.create("NodePage", json!({ "title": "Bob's", "report": { "id": id } }));
}
