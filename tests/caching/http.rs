//! What browsers and CDNs are told, and compression.

use std::io::Read;

use serde_json::json;

use super::{article, site, url};
use crate::support::{Reply, Server};

fn unpacked(reply: &Reply) -> Vec<u8> {
    let mut plain = Vec::new();
    match reply.header("content-encoding") {
        "br" => brotli::Decompressor::new(&*reply.body, 4096).read_to_end(&mut plain).unwrap(),
        "gzip" => flate2::read::GzDecoder::new(&*reply.body).read_to_end(&mut plain).unwrap(),
        _ => return reply.body.clone(),
    };
    plain
}

#[test]
fn an_unchanged_answer_is_not_sent_again() {
    for megabytes in [0, 64] {
        let server = site().with_variable("QUOIN_RESPONSE_CACHE_MB", megabytes).serve();
        let id = server.admin.create("NodeArticle", json!({ "title": "Soup" }));
        let address = url(&[("query", &article(&id))]);
        let first = server.visitor.get(&address);
        assert_eq!(first.header("cache-control"), "public, max-age=0, must-revalidate");
        assert!(first.header("vary").starts_with("Accept, Accept-Encoding, Authorization"));

        let again = || server.visitor.request("GET", &address, &[("if-none-match", first.header("etag"))], "");
        let unchanged = again();
        assert_eq!((unchanged.status, unchanged.text(), unchanged.header("etag")), (304, "", first.header("etag")));
        server.admin.update("NodeArticle", &id, "en", json!({ "title": "Broth" }));
        assert_eq!(again().json()["data"]["it"]["title"], "Broth");
    }
}

#[test]
fn a_cdn_gets_the_tags_of_public_answers_only() {
    let site = site().with_variable("QUOIN_CDN_MAX_AGE", 600).with_variable("QUOIN_BROWSER_MAX_AGE", 5);
    for (name, tags) in [
        ("Cache-Tag", "config,node_list:article,node:1,taxonomy_term:1"),
        ("Surrogate-Key", "config node_list:article node:1 taxonomy_term:1"),
    ] {
        let server = site.clone().with_variable("QUOIN_CACHE_TAG_HEADER", name).serve();
        if server.admin.labels("nodeArticles").is_empty() {
            let tag = server.admin.create("TermTags", json!({ "name": "Hot" }));
            server.admin.create("NodeArticle", json!({ "title": "Soup", "tags": [tag] }));
        }
        let address = url(&[("query", "{ nodeArticles { nodes { tags { name } } } }")]);
        let (public, private) = (server.visitor.get(&address), server.admin.get(&address));
        assert_eq!(public.header("cache-control"), "public, max-age=5, s-maxage=600, must-revalidate");
        assert_eq!(public.header(name), tags);
        assert_eq!((private.header("cache-control"), private.header(name)), ("private, no-cache", ""));
    }
}

#[test]
fn too_many_tags_become_one_that_every_change_has() {
    let server = site().with_variable("QUOIN_CACHE_TAG_HEADER", "Surrogate-Key").serve();
    let loads = (0..200).map(|n| format!("n{n}:node(id:\"0198c0de-0000-7000-8000-{n:012}\"){{id}}"));
    let reply = server.visitor.get(&url(&[("query", &format!("{{{}}}", loads.collect::<String>()))]));
    assert_eq!(reply.header("surrogate-key"), "config content");
}

#[test]
fn long_text_is_compressed_as_the_client_prefers() {
    let server = Server::demo();
    let answer = url(&[("query", "{ nodeArticles { nodes { title body { value } } } }")]);
    let icons = server.visitor.query(r#"{ iconPack(id: "core") { icons(first: 20) { nodes { id } } } }"#);
    let icons = icons["iconPack"]["icons"]["nodes"].as_array().unwrap().iter();
    let sprite = icons.map(|icon| format!("icon=core:{}&", icon["id"].as_str().unwrap())).collect::<String>();
    for address in [answer, format!("/icons/sprite.svg?{sprite}")] {
        let plain = server.visitor.get(&address);
        for (accepted, chosen) in [("gzip, br", "gzip"), ("br", "br"), ("br;q=0, gzip", "gzip"), ("zstd", "")] {
            let reply = server.visitor.request("GET", &address, &[("accept-encoding", accepted)], "");
            let encoding = reply.header("content-encoding");
            assert!(encoding == chosen || (accepted, encoding) == ("gzip, br", "br"), "{accepted}: {encoding}");
            assert_eq!(unpacked(&reply), plain.body);
            assert_eq!(reply.header("etag") == plain.header("etag"), chosen.is_empty());
            let headers = [("accept-encoding", accepted), ("if-none-match", reply.header("etag"))];
            assert_eq!(server.visitor.request("GET", &address, &headers, "").status, 304);
        }
    }
    let short = server.visitor.request("GET", &url(&[("query", "{ __typename }")]), &[("accept-encoding", "br")], "");
    assert_eq!(short.header("content-encoding"), "");
}
