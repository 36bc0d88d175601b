//! Image styles.

use image::codecs::jpeg::JpegEncoder;
use image::{ImageEncoder, RgbImage};
use serde_json::{Value, json};

use super::{BLUE, RED, flag, png, site, stored_files, upload};
use crate::support::Client;

pub(super) fn variation(client: &Client, page: &str, style: &str) -> Value {
    let photo = format!("photo {{ variations(styles: [{style}]) {{ name url width height }} }}");
    client.query(&format!("{{ nodePage(id: {page:?}) {{ {photo} }} }}"))["nodePage"]["photo"]["variations"][0].take()
}

fn fetch(client: &Client, variation: &Value) -> RgbImage {
    let reply = client.get(variation["url"].as_str().unwrap());
    assert_eq!(reply.header("content-type"), image::guess_format(&reply.body).unwrap().to_mime_type());
    let image = image::load_from_memory(&reply.body).unwrap().into_rgb8();
    assert_eq!(json!(image.dimensions()), json!([variation["width"], variation["height"]]));
    image
}

#[test]
fn a_crop_follows_the_focal_point_and_a_visitor_cannot_choose_another() {
    let site = site();
    let server = site.serve();
    let (id, _) = upload(&server.admin, "flag.png", png());
    let page = server.admin.create("NodePage", json!({ "title": "A", "photo": { "id": id, "focalX": 10 } }));
    let left = variation(&server.visitor, &page, "SQUARE");
    server.admin.update("NodePage", &page, "en", json!({ "photo": { "id": id, "focalX": 90 } }));
    let right = variation(&server.visitor, &page, "SQUARE");

    assert_eq!(left["name"], "SQUARE");
    std::thread::scope(|scope| {
        for (variation, colour) in [(&left, RED), (&right, BLUE)].repeat(4) {
            let visitor = &server.visitor;
            scope.spawn(move || assert!(fetch(visitor, variation).pixels().all(|pixel| *pixel == colour)));
        }
    });
    let url = left["url"].as_str().unwrap();
    assert!(url.ends_with("/flag.webp"));
    for forged in [url.replace("10x50", "11x50"), url.replace("10x50", "010x50"), url.replace("square", "small")] {
        assert_eq!(server.visitor.get(&forged).status, 404);
    }
    assert_eq!(stored_files(&site), 3);
}

#[test]
fn changing_a_style_changes_its_urls() {
    let site = site();
    let server = site.serve();
    let (id, _) = upload(&server.admin, "flag.png", png());
    let page = server.admin.create("NodePage", json!({ "title": "A", "photo": { "id": id } }));
    let before = variation(&server.visitor, &page, "SMALL");
    assert_eq!(fetch(&server.visitor, &before).dimensions(), (10, 5));

    drop(server);
    let server = site.with("image_styles/small.yml", "effects: [image_scale: { width: 20 }]").serve();
    let after = variation(&server.visitor, &page, "SMALL");
    assert_ne!(after["url"], before["url"]);
    assert_eq!(fetch(&server.visitor, &after).dimensions(), (20, 10));
}

#[test]
fn a_photo_taken_sideways_is_measured_and_styled_upright() {
    const TURN_CLOCKWISE: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let mut jpeg = Vec::new();
    let mut encoder = JpegEncoder::new(&mut jpeg);
    encoder.set_exif_metadata(TURN_CLOCKWISE.into()).unwrap();
    flag().write_with_encoder(encoder).unwrap();

    let server = site().serve();
    let (id, _) = upload(&server.admin, "photo.jpeg", jpeg);
    let page = server.admin.create("NodePage", json!({ "title": "A", "photo": { "id": id } }));
    let small = fetch(&server.visitor, &variation(&server.visitor, &page, "SMALL"));
    assert_eq!(small.dimensions(), (10, 20));
    assert!(small.get_pixel(5, 2)[0] > 200 && small.get_pixel(5, 17)[2] > 200);
}

#[test]
fn check_names_every_fault_in_styles_and_fields() {
    let effects = "effects:\n- image_scal: {}\n- image_scale: {}\n- image_crop: { width: 0, height: 1 }";
    let site = site()
        .with("image_styles/bad.yml", effects)
        .with("types/media.bad.yml", "fields: { a: { type: image, extensions: [pdf] } }");
    let finished = site.run(&["check"]).expect_failure();
    let report = finished.stdout + &finished.stderr;
    for expected in ["bad.yml:2", "did you mean \"image_scale\"", "bad.yml:3", "from 1 to 8192", "\"pdf\" is not"] {
        assert!(report.contains(expected), "{expected} is not in\n{report}");
    }
}
