//! Text formats, rendering and edit forms.

use serde_json::{Value, json};

use crate::support::{Client, Server, Site};

const ARTICLE: &str = "
label: Article
translatable: true
fields:
  body: { type: text_with_summary, translatable: true }
  note: { type: string, private: true }
  mood: { type: list_string, allowed_values: { ok: Fine, sad: Sad }, default: ok }
  related: { type: entity_reference, target: node, cardinality: unlimited }
  blocks: { type: entity_reference_revisions, bundles: [quote], cardinality: 3 }
view_modes:
  teaser: { title: {}, body: { formatter: text_trimmed, length: 9 }, mood: { label: inline } }
  nested: { title: {}, note: {}, related: { formatter: entity_reference_entity_view, view_mode: nested } }
  links: { related: { formatter: entity_reference_view_link, view_mode: teaser } }
form_modes:
  quick: { mood: options_buttons, title: { size: 20 }, body: {}, note: {}, blocks: {} }
";

fn site() -> Site {
    Site::new()
        .with("types/node.article.yml", ARTICLE)
        .with("types/paragraph.quote.yml", "fields: { words: text_long }")
        .with("formats/full_html.yml", "restricted: true")
        .with("translations/es.yml", "{ Mood: Ánimo, Fine: Bien, Article: Artículo }")
}

fn processed(client: &Client, id: &str) -> String {
    let data = client.query(&format!("{{ nodeArticle(id: {id:?}) {{ body {{ processed }} }} }}"));
    data["nodeArticle"]["body"]["processed"].as_str().unwrap().to_owned()
}

fn rendered(client: &Client, id: &str, view_mode: &str) -> String {
    let data = client.query(&format!("{{ entity(id: {id:?}) {{ rendered(viewMode: {view_mode:?}) }} }}"));
    data["entity"]["rendered"].as_str().unwrap().to_owned()
}

#[track_caller]
fn assert_holds(html: &str, parts: &[&str]) {
    for part in parts {
        assert!(html.contains(part), "{part} is not in {html}");
    }
}

fn user(server: &Server, role: &str) -> Client {
    let account = format!("name: {role:?}, password: \"correct horse battery\"");
    server.admin.query(&format!("mutation {{ createUser(input: {{ {account}, roles: [{role:?}] }}) {{ id }} }}"));
    let session = server.visitor.query(&format!("mutation {{ login({account}) {{ token }} }}"));
    server.visitor.with_token(session["login"]["token"].as_str().unwrap())
}

#[test]
fn each_format_makes_its_own_html_and_none_lets_script_through() {
    let comment = "filters: { filter_html: { allowed_html: '<em>' }, filter_autop: {} }";
    let server = site().with("formats/comment.yml", comment).serve();
    let value = "<h2 onclick=x()>A</h2><em>b</em><script>c</script>";
    for (format, html) in [
        (json!(null), "<h2>A</h2><em>b</em>"),
        (json!("full_html"), "<h2>A</h2><em>b</em>"),
        (json!("comment"), "<p>A<em>b</em></p>"),
        (
            json!("plain_text"),
            "<p>&lt;h2 onclick=x()&gt;A&lt;/h2&gt;&lt;em&gt;b&lt;/em&gt;&lt;script&gt;c&lt;/script&gt;</p>",
        ),
    ] {
        let id =
            server.admin.create("NodeArticle", json!({ "title": "T", "body": { "value": value, "format": format } }));
        assert_eq!(processed(&server.visitor, &id), html);
    }
    let error = server.admin.error(
        r#"mutation { createNodeArticle(input: { title: "T", body: { value: "x", format: "coment" } }) { id } }"#,
    );
    assert_holds(error["message"].as_str().unwrap(), &["body.format", "did you mean \"comment\""]);
}

#[test]
fn text_whose_format_is_gone_is_plain_and_can_stay() {
    let site = site();
    let body = json!({ "value": "<b>x</b>", "format": "full_html" });
    let id = site.serve().admin.create("NodeArticle", json!({ "title": "T", "body": body }));
    std::fs::remove_file(site.path().join("formats/full_html.yml")).unwrap();
    let server = site.serve();
    server.admin.update("NodeArticle", &id, "en", json!({ "title": "U" }));
    assert_eq!(processed(&server.visitor, &id), "<p>&lt;b&gt;x&lt;/b&gt;</p>");
}

#[test]
fn a_view_mode_renders_alike_through_graphql_and_http() {
    let server = site().serve();
    let input = json!({ "title": "<b>Soup</b>", "body": { "value": "<p>Hot <em>and sour</em></p>" } });
    let id = server.admin.create("NodeArticle", input);
    let reply = server.visitor.get(&format!("/render/node/{id}/teaser"));
    assert_eq!(
        reply.text(),
        concat!(
            r#"<article class="node node--type-article node--view-mode-teaser" lang="en">"#,
            r#"<div class="field field--name-title"><h2 class="field__item">&lt;b&gt;Soup&lt;/b&gt;</h2></div>"#,
            r#"<div class="field field--name-body"><div class="field__item"><p>Hot <em>and…</em></p></div></div>"#,
            r#"<div class="field field--name-mood"><div class="field__label field__label--inline">Mood</div>"#,
            r#"<div class="field__item">Fine</div></div></article>"#,
        )
    );
    assert_eq!(rendered(&server.visitor, &id, "teaser"), reply.text());
    assert_eq!(reply.header("x-content-type-options"), "nosniff");
    assert!(reply.header("content-security-policy").starts_with("default-src 'none'"));

    server.admin.update("NodeArticle", &id, "es", json!({ "title": "Sopa" }));
    let spanish = server.visitor.get(&format!("/render/node/{id}/teaser?langcode=es"));
    assert_holds(spanish.text(), &["lang=\"es\"", "Sopa", "Ánimo", "Bien"]);

    for (path, status) in [
        (format!("node/{id}/tease"), 404),
        (format!("taxonomy_term/{id}/teaser"), 404),
        ("node/1/teaser".into(), 404),
        (format!("node/{id}/teaser?langcode=xx"), 400),
    ] {
        assert_eq!(server.visitor.get(&format!("/render/{path}")).status, status, "{path}");
    }
}

#[test]
fn every_field_type_has_a_default_formatter_and_widget() {
    let cases = [
        ("string_long", json!("a\n<b>"), "a<br>\n&lt;b&gt;", "string_textarea"),
        ("text", json!({ "value": "<i>a</i>" }), "<i>a</i>", "text_textfield"),
        ("integer", json!(1200), ">1200<", "number"),
        ("decimal", json!("1.50"), ">1.50<", "number"),
        ("boolean", json!(false), ">No<", "boolean_checkbox"),
        ("email", json!("a@b.example"), "href=\"mailto:a@b.example\"", "email_default"),
        ("telephone", json!("+44 (20) 79"), "href=\"tel:+442079\"", "telephone_default"),
        ("uri", json!("https://a.example/"), "href=\"https://a.example/\"", "uri"),
        ("link", json!({ "uri": "https://b.example/", "title": "<B>" }), "\">&lt;B&gt;</a>", "link_default"),
        ("datetime", json!("2024-05-01T09:30:00Z"), ">1 May 2024, 09:30</time>", "datetime_default"),
        (
            "daterange, date_only: true",
            json!({ "start": "2024-06-01", "end": "2024-06-03" }),
            "1 June 2024</time> – <time datetime=\"2024-06-03\">",
            "daterange_default",
        ),
        (
            "address",
            json!({ "countryCode": "DE", "locality": "Bonn", "postalCode": "53111" }),
            "53111 Bonn<br>\nDE",
            "address_default",
        ),
        ("json", json!({ "a": "<" }), "{\"a\":\"&lt;\"}", "json_textarea"),
        ("dose", json!({ "amount": 2 }), "<dl><dt>Amount</dt><dd>2</dd></dl>", "generic"),
    ];
    let fields: String =
        cases.iter().enumerate().map(|(n, case)| format!("  f{n}: {{ type: {} }}\n", case.0)).collect();
    let server = Site::new()
        .with("field_types/dose.yml", "properties: { amount: integer, unit: string }")
        .with("types/node.page.yml", format!("fields:\n{fields}"))
        .serve();
    let values = cases.iter().enumerate().map(|(n, case)| (format!("f{n}"), case.1.clone()));
    let id = server.admin.create("NodePage", values.chain([("title".into(), json!("T"))]).collect());
    let html = rendered(&server.visitor, &id, "default");
    let form = server.admin.query(r#"{ editForm(type: "node.page") { fields { name widget } } }"#);
    for (n, (_, _, markup, widget)) in cases.iter().enumerate() {
        assert_holds(&html, &[markup]);
        assert_eq!(form["editForm"]["fields"][n + 1], json!({ "name": format!("f{n}"), "widget": widget }));
    }
    assert!(!html.contains("sticky") && !html.contains("created"), "{html}");
}

#[test]
fn a_visitor_is_shown_no_private_field_and_no_unpublished_target() {
    let server = site().serve();
    let hidden = server.admin.create("NodeArticle", json!({ "title": "Secret", "status": false }));
    let id = server.admin.create("NodeArticle", json!({ "title": "Open", "note": "Private", "related": [hidden] }));
    assert_holds(&rendered(&server.admin, &id, "nested"), &["Secret", "Private"]);
    for view_mode in ["default", "nested", "links"] {
        let html = rendered(&server.visitor, &id, view_mode);
        assert!(["Secret", "Private", "related", "note", &hidden].iter().all(|part| !html.contains(part)), "{html}");
    }
    assert_eq!(server.visitor.get(&format!("/render/node/{hidden}/teaser")).status, 404);
    assert_eq!(server.admin.get(&format!("/render/node/{hidden}/teaser")).status, 200);
}

#[test]
fn a_view_link_names_an_address_that_renders_its_target() {
    let server = site().serve();
    let target = server.admin.create("NodeArticle", json!({ "title": "Target" }));
    let id = server.admin.create("NodeArticle", json!({ "title": "Host", "related": [target] }));
    let html = rendered(&server.visitor, &id, "links");
    let address = html.split("data-render=\"").nth(1).unwrap().split('"').next().unwrap();
    assert_eq!(server.visitor.get(address).text(), rendered(&server.visitor, &target, "teaser"));
}

#[test]
fn a_cycle_ends_in_a_label_and_an_explosion_is_refused() {
    let server = site().serve();
    let ids: Vec<_> = (0..8).map(|n| server.admin.create("NodeArticle", json!({ "title": format!("N{n}") }))).collect();
    server.admin.update("NodeArticle", &ids[0], "en", json!({ "related": [ids[0]] }));
    let html = rendered(&server.visitor, &ids[0], "nested");
    assert_eq!((html.matches("<article").count(), html.matches(">N0<").count()), (1, 2));

    ids.iter().for_each(|id| server.admin.update("NodeArticle", id, "en", json!({ "related": ids })));
    let reply = server.visitor.get(&format!("/render/node/{}/nested", ids[0]));
    assert_eq!((reply.status, reply.text()), (422, "one rendering can take at most 2000 entities\n"));
}

#[test]
fn faults_in_displays_are_reported_with_file_and_line() {
    let page = "fields: { body: text_long, other: { type: entity_reference, target: node } }
view_modes:
  teaser:
    bodi: {}
    body: { formatter: text_trimmed, lenght: 5 }
    title: boolean
    other: { formatter: entity_reference_entity_view, view_mode: teser }
    status: fancy
form_modes:
  default: { body: { rows: many } }
";
    let site = Site::new()
        .with("types/node.page.yml", page)
        .with("formats/x.yml", "filters:\n  filter_htm: {}\n  filter_html: { allowed_html: '<script>' }");
    let finished = site.run(&["check"]).expect_failure();
    let report = finished.stdout + &finished.stderr;
    for (place, cause) in [
        ("node.page.yml:4:", "did you mean \"body\""),
        ("node.page.yml:5:", "did you mean \"length\""),
        ("node.page.yml:6:", "does not suit a field of type string"),
        ("node.page.yml:7:", "did you mean \"teaser\""),
        ("node.page.yml:8: warning", "\"boolean\" stands in"),
        ("node.page.yml:10:", "rows"),
        ("x.yml:2:", "did you mean \"filter_html\""),
        ("x.yml:3: warning", "<script>"),
    ] {
        assert!(report.lines().any(|line| line.contains(place) && line.contains(cause)), "{place} {cause}\n{report}");
    }
}

#[test]
fn an_edit_form_describes_its_fields_in_the_asked_language() {
    let server = site().serve();
    let query = r#"{ editForm(type: "node.article", mode: "quick", langcode: "es") { label typeName fields {
        inputName label widget widgetSettings fieldSettings required cardinality defaultValue embedded
        options { value label } targets { type } formats { id } properties { inputName } } } }"#;
    let form = &server.admin.query(query)["editForm"];
    for (pointer, expected) in [
        ("/label", json!("Artículo")),
        ("/typeName", json!("NodeArticle")),
        ("/fields/0/label", json!("Ánimo")),
        ("/fields/0/widget", json!("options_buttons")),
        ("/fields/0/defaultValue", json!("ok")),
        ("/fields/0/options/0", json!({ "value": "ok", "label": "Bien" })),
        ("/fields/1/required", json!(true)),
        ("/fields/1/widgetSettings/size", json!(20)),
        ("/fields/1/fieldSettings/max_length", json!(255)),
        ("/fields/2/formats", json!([{ "id": "basic_html" }, { "id": "plain_text" }, { "id": "full_html" }])),
        ("/fields/2/properties/2/inputName", json!("summary")),
        ("/fields/4/widget", json!("paragraphs")),
        ("/fields/4/cardinality", json!(3)),
        ("/fields/4/embedded", json!(true)),
        ("/fields/4/targets", json!([{ "type": "paragraph.quote" }])),
    ] {
        assert_eq!(form.pointer(pointer), Some(&expected), "{pointer}");
    }
    for bundle in ["node.article", "paragraph.quote"] {
        let error = server.visitor.error(&format!("{{ editForm(type: {bundle:?}) {{ label }} }}"));
        assert_eq!(error["extensions"]["code"], "UNAUTHENTICATED");
    }
}

#[test]
fn an_editor_gets_only_the_fields_and_formats_that_their_role_allows() {
    let server = site()
        .with("roles/writer.yml", "permissions: [create node.article]")
        .with("roles/expert.yml", "permissions: [create node.article, use text format full_html]")
        .serve();
    let (writer, expert) = (user(&server, "writer"), user(&server, "expert"));
    let form = writer.query(r#"{ editForm(type: "node.article", mode: "quick") { fields { name formats { id } } } }"#);
    assert!(!form.to_string().contains("note") && !form.to_string().contains("full_html"), "{form}");
    assert_eq!(writer.query(r#"{ editForm(type: "paragraph.quote") { label } }"#)["editForm"]["label"], "Quote");

    let create =
        r#"mutation { createNodeArticle(input: { title: "T", body: { value: "x", format: "full_html" } }) { title } }"#;
    assert_holds(writer.error(create)["message"].as_str().unwrap(), &["use text format full_html"]);
    assert_eq!(expert.query(create)["createNodeArticle"]["title"], "T");
}

#[test]
fn embedded_media_follows_access_and_language_and_cannot_loop() {
    let video = "
translatable: true
fields: { address: string, about: { type: text_long, translatable: true } }
view_modes: { player: { address: oembed, about: {} } }
";
    let server = site().with("types/media.video.yml", video).serve();
    let media = server.admin.create("MediaVideo", json!({ "name": "Clip", "address": "https://youtu.be/abc" }));
    let embed = format!(
        r#"<drupal-media data-entity-uuid="{media}" data-view-mode="player" data-align="left"></drupal-media>"#
    );
    let about = |words: &str| -> Value { json!({ "name": "Clip", "about": { "value": format!("{words}{embed}") } }) };
    server.admin.update("MediaVideo", &media, "en", about("Watch"));
    server.admin.update("MediaVideo", &media, "es", about("Mira"));
    let id =
        server.admin.create("NodeArticle", json!({ "title": "T", "body": { "value": format!("<p>A</p>{embed}") } }));

    let html = processed(&server.visitor, &id);
    assert_holds(&html, &["class=\"align-left media-embed\"", "youtube-nocookie.com/embed/abc", "Watch"]);
    assert_eq!(html.matches("<iframe").count(), 1);
    assert_holds(server.visitor.get(&format!("/render/node/{id}/default?langcode=es")).text(), &["Mira"]);

    for langcode in ["en", "es"] {
        server.admin.update("MediaVideo", &media, langcode, json!({ "status": false }));
    }
    assert_eq!(processed(&server.visitor, &id), "<p>A</p>");
}

#[test]
fn a_draft_and_its_paragraphs_render_only_for_those_who_may_see_them() {
    let workflow = "
states: { draft: {}, published: { published: true } }
transitions: { save: { from: [draft, published], to: draft }, publish: { from: [draft], to: published } }
";
    let server = site()
        .with("workflows/review.yml", workflow)
        .with("types/node.article.yml", format!("workflow: review{ARTICLE}"))
        .serve();
    let input = |words: &str, state: &str| json!({ "title": "T", "moderationState": state, "blocks": [{ "quote": { "words": { "value": words } } }] });
    let id = server.admin.create("NodeArticle", input("Old", "published"));
    server.admin.update("NodeArticle", &id, "en", input("New", "draft"));
    let token = server.admin.query(&format!("mutation {{ createPreviewToken(id: {id:?}) {{ token }} }}"));
    let preview = format!("previewToken={}", token["createPreviewToken"]["token"].as_str().unwrap());

    let html =
        |client: &Client, query: &str| client.get(&format!("/render/node/{id}/default?{query}")).text().to_owned();
    assert_holds(&html(&server.visitor, ""), &["paragraph--type-quote", "Old"]);
    assert!(!html(&server.visitor, "revision=latest").contains("New"));
    assert_holds(&html(&server.admin, "revision=latest"), &["New"]);
    assert_holds(&html(&server.visitor, &preview), &["New"]);
}

#[test]
fn images_render_in_their_style_and_files_as_links() {
    let page = "
fields: { photo: image, paper: file }
view_modes: { card: { photo: { image_style: small }, paper: {} } }
";
    let server = Site::new()
        .with("types/node.page.yml", page)
        .with("image_styles/small.yml", "effects: [image_scale: { width: 10 }]")
        .serve();
    let upload =
        |name: &str, bytes: Vec<u8>| server.admin.request("POST", &format!("/files?name={name}"), &[], bytes).json();
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbImage::new(40, 20).write_to(&mut png, image::ImageFormat::Png).unwrap();
    let (photo, paper) = (upload("a.png", png.into_inner()), upload("b.pdf", b"%PDF-1.7 0123456789".into()));
    let input = json!({ "title": "T", "photo": { "id": photo["id"], "alt": "\"A\"" }, "paper": { "id": paper["id"] } });
    let html = rendered(&server.visitor, &server.admin.create("NodePage", input), "card");

    assert_holds(&html, &[r#"alt="&quot;A&quot;" width="10" height="5""#, r#"type="application/pdf">b.pdf</a>"#]);
    let source = html.split("src=\"").nth(1).unwrap().split('"').next().unwrap();
    assert_eq!(image::load_from_memory(&server.visitor.get(source).body).unwrap().width(), 10);
}
