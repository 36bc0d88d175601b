//! Compares our PNGs and sprites of real icons with what Chromium draws of their sources.

use std::fs;
use std::process::Command;

use image::{GenericImageView, Rgba, RgbaImage};
use serde_json::{Value, json};

use super::{SYMBOLS, clashing, png};
use crate::support::{self, Server, Site};

const SIDE: u32 = 64;
const COLOR: &str = "teal";
/// The tolerance for each icon: the mean of its pixels' differences, out of 255,
const MAX_MEAN: f64 = 3.0;
/// and the share of its pixels that differ by over `FAR`.
const MAX_FAR_SHARE: f64 = 0.01;
const FAR: u32 = 64;

const EACH: usize = 8;
const FOLDERS: [&str; 15] = [
    "@fortawesome/fontawesome-free/svgs/brands",
    "@mapbox/maki/icons",
    "@phosphor-icons/core/assets/duotone",
    "@primer/octicons/build/svg",
    "@tabler/icons/icons/outline",
    "@uswds/uswds/dist/img/material-icons",
    "bootstrap-icons/icons",
    "boxicons/svg/logos",
    "feather-icons/dist/icons",
    "heroicons/24/solid",
    "iconoir/icons/regular",
    "ionicons/dist/svg",
    "lucide-static/icons",
    "remixicon/icons/System",
    "uikit/src/images/icons",
];
const SPRITES: [&str; 6] = [
    "@fortawesome/fontawesome-free/sprites/solid.svg",
    "@uswds/uswds/dist/img/sprite.svg",
    "bootstrap-icons/bootstrap-icons.svg",
    "evil-icons/assets/sprite.svg",
    "lucide-static/font/lucide.symbol.svg",
    "remixicon/fonts/remixicon.symbol.svg",
];
/// Sets of `@iconify/json` with gradients, masks, clip paths and filters, of which files are made.
const COLORED: [&str; 5] = ["circle-flags", "devicon", "fluent-color", "icon-park-twotone", "skill-icons"];

/// `EACH` items, evenly spread.
fn spread<T>(items: Vec<T>) -> impl Iterator<Item = T> {
    let step = (items.len() / EACH).max(1);
    items.into_iter().step_by(step).take(EACH)
}

/// The packs `f0`, `f1`… of files in folders of those names, and `s0`, `s1`… of sprites.
fn site() -> Site {
    let modules = support::npm().join("node_modules");
    let read = |path: &std::path::Path| fs::read_to_string(modules.join(path)).unwrap();
    let copied = FOLDERS.map(|folder| {
        let mut paths: Vec<_> = modules.join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        spread(paths).map(|path| (path.file_stem().unwrap().display().to_string(), read(&path))).collect::<Vec<_>>()
    });
    let made = COLORED.map(|set| {
        let set: Value = serde_json::from_str(&read(format!("@iconify/json/json/{set}.json").as_ref())).unwrap();
        let file = |(name, icon): (&String, &Value)| {
            let side = |key| icon[key].as_f64().or(set[key].as_f64()).unwrap_or(16.0);
            let (width, height, body) = (side("width"), side("height"), icon["body"].as_str().unwrap());
            (name.clone(), format!(r#"<svg viewBox="0 0 {width} {height}">{body}</svg>"#))
        };
        spread(set["icons"].as_object().unwrap().iter().collect()).map(file).collect()
    });
    let two_colors =
        r#"<svg viewBox="0 0 2 1" fill="currentColor"><path d="M0 0h2v1H0z"/><circle r="1" color="red"/></svg>"#;
    let awkward = [("red", clashing("red")), ("blue", clashing("blue")), ("two", two_colors.into())];
    let awkward = awkward.map(|(name, markup)| (name.to_owned(), markup)).to_vec();

    let (site, mut packs) = (Site::new(), json!({}));
    for (n, files) in copied.into_iter().chain(made).chain([awkward]).enumerate() {
        packs[format!("f{n}")] = json!({ "extractor": "svg", "config": { "sources": [format!("f{n}/*.svg")] } });
        for (name, markup) in files {
            site.write(&format!("f{n}/{name}.svg"), markup);
        }
    }
    for (n, markup) in SPRITES.map(|sprite| read(sprite.as_ref())).into_iter().chain([SYMBOLS.into()]).enumerate() {
        packs[format!("s{n}")] = json!({ "extractor": "svg_sprite", "config": { "sources": [format!("s{n}.svg")] } });
        site.write(&format!("s{n}.svg"), markup);
    }
    site.with("real.icons.yml", packs.to_string())
}

/// Each chosen icon's pack and id.
fn choose(server: &Server) -> Vec<(String, String)> {
    let data = server.visitor.query("{ iconPacks { id icons(first: 100) { nodes { id } } } }");
    let id = |of: &Value| of["id"].as_str().unwrap().to_owned();
    let packs = data["iconPacks"].as_array().unwrap().iter();
    packs
        .flat_map(|pack| {
            spread(pack["icons"]["nodes"].as_array().unwrap().iter().map(|icon| (id(pack), id(icon))).collect())
        })
        .collect()
}

/// Chromium's picture of each drawing: a file of the site, or a symbol in one.
fn draw(site: &Site, drawings: &[Value]) -> Vec<RgbaImage> {
    let order = json!({ "folder": site.path(), "side": SIDE, "color": COLOR, "drawings": drawings });
    let mut node = Command::new("node");
    node.arg(support::repository().join("tests/node/draw.js")).arg(site.write("order.json", order.to_string()));
    let output = node.current_dir(support::npm()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let sheet = image::load_from_memory(&output.stdout).unwrap().into_rgba8();
    let columns = sheet.width() / SIDE;
    (0..drawings.len() as u32)
        .map(|n| sheet.view(n % columns * SIDE, n / columns * SIDE, SIDE, SIDE).to_image())
        .collect()
}

/// The mean difference, and the share of pixels that are far apart. A pixel differs by its worst premultiplied channel.
fn difference(one: &RgbaImage, other: &RgbaImage) -> (f64, f64) {
    let channel =
        |pixel: &Rgba<u8>, n: usize| u32::from(if n == 3 { 255 } else { pixel[n] }) * u32::from(pixel[3]) / 255;
    let apart = |(a, b)| (0..4).map(|n| channel(a, n).abs_diff(channel(b, n))).max().unwrap();
    let differences: Vec<u32> = one.pixels().zip(other.pixels()).map(apart).collect();
    let far = differences.iter().filter(|difference| **difference > FAR).count();
    (f64::from(differences.iter().sum::<u32>()) / f64::from(SIDE * SIDE), far as f64 / f64::from(SIDE * SIDE))
}

#[test]
#[ignore = "needs npm and Chromium"]
fn pngs_and_sprites_look_like_chromiums_drawing_of_their_sources() {
    let site = site();
    let server = site.serve();
    let icons = choose(&server);
    assert!(icons.len() >= 200);
    let ids: Vec<_> = icons.iter().map(|(pack, id)| format!("{pack}:{id}")).collect();
    site.write("sprite.svg", server.visitor.get(&format!("/icons/sprite.svg?icons={}", ids.join(","))).body);

    let sources = icons.iter().map(|(pack, id)| match pack.starts_with('s') {
        true => json!({ "file": format!("{pack}.svg"), "symbol": id }),
        false => json!({ "file": format!("{pack}/{id}.svg") }),
    });
    let symbols = ids.iter().map(|id| json!({ "file": "sprite.svg", "symbol": id }));
    let mut expected = draw(&site, &sources.chain(symbols).collect::<Vec<_>>());
    let from_sprite = expected.split_off(icons.len());
    assert!(expected.iter().all(|image| image.pixels().any(|pixel| pixel[3] > 0)));
    let pngs =
        icons.iter().map(|(pack, id)| png(&server.visitor, &format!("{pack}/{id}.png?size={SIDE}&color={COLOR}")));

    let mut misses = Vec::new();
    for (what, images) in [("PNG", pngs.collect()), ("sprite", from_sprite)] {
        let results: Vec<_> = images.iter().zip(&expected).map(|(ours, theirs)| difference(ours, theirs)).collect();
        let mean = results.iter().map(|result| result.0).sum::<f64>() / results.len() as f64;
        let worst = results.iter().fold((0.0, 0.0), |worst, result| (result.0.max(worst.0), result.1.max(worst.1)));
        println!("{what}: {} icons, mean {mean:.2}, worst mean {:.2}, worst share {:.4}", ids.len(), worst.0, worst.1);
        let outside = ids.iter().zip(results).filter(|(_, (mean, far))| *mean > MAX_MEAN || *far > MAX_FAR_SHARE);
        misses.extend(outside.map(|(id, result)| format!("{what} of {id}: {result:?}")));
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
