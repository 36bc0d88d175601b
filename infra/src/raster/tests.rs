//! What PNGs show, what is refused, and what the cache keeps.

use std::io::Cursor;

use image::{ImageFormat, Rgba, RgbaImage};
use quoin_domain::config::{Configuration, Problems};
use quoin_domain::icon::files::MemoryFiles;
use quoin_domain::icon::{self, Format, Options, Rasterizer};
use quoin_domain::plugin::{Discovery, Registry};
use serde_json::json;

use super::*;

const RED: Rgba<u8> = Rgba([255, 0, 0, 255]);
const BLUE: Rgba<u8> = Rgba([0, 0, 255, 255]);
const CLEAR: Rgba<u8> = Rgba([0; 4]);

/// A pack `p` of one file.
fn packs(extractor: &str, file: &str, bytes: impl Into<Vec<u8>>) -> Arc<Packs> {
    let mut registry = Registry::default();
    icon::register(&mut registry.provider("quoin"));
    let declared = json!({ "p": { "extractor": extractor, "config": { "sources": [file] } } });
    let configuration = Configuration::from_iter([("x.icons.yml", declared)]);
    let problems = &mut Problems::default();
    let files = Arc::new(MemoryFiles::from_iter([(file, bytes)]));
    Arc::new(Packs::compile(&mut Discovery::new(&registry, &configuration, problems), files, "", problems))
}

fn output(icon: &str, format: Format, size: &str, color: &str) -> Output {
    let options = Options::parse(&[("size", size), ("color", color)]).unwrap();
    Output::Image { pack: "p".into(), icon: icon.into(), format, options }
}

fn draw(packs: &Packs, size: &str, color: &str) -> Result<RgbaImage, IconError> {
    let png = packs.render(&output("a", Format::Png, size, color), &ResvgRasterizer)?;
    Ok(image::load_from_memory(&png.bytes).unwrap().into_rgba8())
}

fn svg(markup: &str) -> Arc<Packs> {
    packs("svg", "a.svg", format!(r#"<svg viewBox="0 0 8 8">{markup}</svg>"#))
}

#[test]
fn paint_is_the_requested_colour_or_the_fallback() {
    for (paint, expected) in [("", BLUE), (r#"fill="currentColor""#, BLUE), (r#"style="fill:var(--x, red)""#, RED)] {
        let image = draw(&svg(&format!(r#"<path d="M0 0h8v8H0z" {paint}/>"#)), "4", "blue").unwrap();
        assert_eq!((image.dimensions(), image[(2, 2)]), ((4, 4), expected), "{paint}");
    }
}

#[test]
fn a_symbol_is_centred_with_the_gradient_it_needs() {
    let sprite = r##"<svg><defs><linearGradient id="g"><stop stop-color="red"/></linearGradient></defs>
        <symbol id="a" viewBox="-4 -2 8 4" fill="url(#g)"><path d="M-4-2h8v4h-8z"/></symbol></svg>"##;
    let packs = packs("svg_sprite", "s.svg", sprite);
    let image = draw(&packs, "16", "").unwrap();
    assert_eq!([image[(0, 3)], image[(0, 4)], image[(15, 11)], image[(15, 12)]], [CLEAR, RED, RED, CLEAR]);
    assert_eq!(draw(&packs, "", "").unwrap().dimensions(), (8, 4));
}

#[test]
fn bitmaps_are_scaled_and_can_be_had_as_svg() {
    for (file, format) in [("a.png", ImageFormat::Png), ("a.gif", ImageFormat::Gif)] {
        let mut bytes = Cursor::new(Vec::new());
        RgbaImage::from_pixel(4, 2, RED).write_to(&mut bytes, format).unwrap();
        let packs = packs("path", file, bytes.into_inner());
        let image = draw(&packs, "16", "").unwrap();
        assert_eq!((image.dimensions(), image[(8, 1)], image[(8, 8)]), ((16, 16), CLEAR, RED));

        let wrapped = packs.render(&output("a", Format::Svg, "", ""), &ResvgRasterizer).unwrap();
        assert_eq!(draw(&self::packs("svg", "a.svg", wrapped.bytes), "", "").unwrap()[(2, 1)], RED);
    }
}

#[test]
fn the_rasterizer_opens_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("red.png");
    RgbaImage::from_pixel(1, 1, RED).save(&path).unwrap();
    let image = format!(r#"<image href="{}" width="1" height="1"/>"#, path.display());
    let svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1">{image}</svg>"#);
    let png = ResvgRasterizer.draw_svg(&svg, Format::Png).unwrap();
    assert_eq!(image::load_from_memory(&png).unwrap().into_rgba8()[(0, 0)], CLEAR);
}

#[test]
fn an_exploding_svg_is_refused() {
    let levels = |level: &dyn Fn(u32, u32) -> String| (1..12).map(|n| level(n, n - 1)).collect::<String>();
    let uses = levels(&|n, m| format!(r#"<g id="e{n}">{}</g>"#, format!(r##"<use href="#e{m}"/>"##).repeat(9)));
    let markers = levels(&|n, m| {
        let path = format!(r#"<path class="c{n}" d="M0 0h1h1h1h1h1h1"/>"#);
        format!(r#"<style>.c{n}{{marker:url(#e{m})}}</style><marker id="e{n}">{path}</marker>"#)
    });
    let tile = r#"<pattern id="p" width="9999" height="9999"><path d="M0 0h1v1z"/></pattern>
        <path d="M0 0h8v8z" fill="url(#p)"/>"#;
    let noise = r#"<filter id="f"><feTurbulence numOctaves="9999999"/></filter><path d="M0 0h8v8z" filter="url(#f)"/>"#;
    let dashes = r#"<path d="M0 0L8 8" stroke="red" stroke-dasharray="0.00001"/>"#;
    for markup in [&uses, &markers, tile, noise, dashes] {
        assert!(draw(&svg(markup), "64", "").unwrap_err().to_string().contains("it is too co"), "{markup}");
    }
}

#[tokio::test]
async fn a_cached_image_lasts_as_long_as_its_packs() {
    let images = IconImages::new(1 << 20);
    let get = async |packs, icon| images.get(packs, output(icon, Format::Svg, "", "")).await;
    let (old, new) = (svg("<g/>"), svg("<path/>"));
    let (first, again) = (get(&old, "a").await.unwrap(), get(&old, "a").await.unwrap());
    assert_eq!(first.bytes.as_ptr(), again.bytes.as_ptr());
    assert_ne!(get(&new, "a").await.unwrap().etag, first.etag);
    assert_eq!(get(&new, "b").await, Err(IconError::Unknown));
}

#[tokio::test]
async fn the_cache_stays_within_its_bytes() {
    let (images, packs) = (IconImages::new(2000), svg("<g/>"));
    for size in 1..50 {
        images.get(&packs, output("a", Format::Png, &size.to_string(), "")).await.unwrap();
    }
    images.cache.run_pending_tasks().await;
    assert!((1..=2000).contains(&images.cache.weighted_size()));
}
