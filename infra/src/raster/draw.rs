//! Draws SVG with resvg, and scales bitmaps with `image`.

use std::io::Cursor;
use std::sync::Arc;

use image::codecs::png::PngEncoder;
use image::codecs::webp::WebPEncoder;
use image::imageops::{self, FilterType};
use image::{ExtendedColorType, ImageEncoder, ImageFormat, ImageReader, Limits, Rgba};
use quoin_domain::icon::{Bitmap, Color, Format, Frame, Rasterizer, Size};
use resvg::tiny_skia::{self, ColorU8, FilterQuality, Pixmap, PixmapPaint, PixmapRef, PremultipliedColorU8, Transform};
use usvg::{ImageHrefResolver, ImageKind, Resolvers, Tree, roxmltree};

use super::budget;

/// What `1em` is in a browser.
const FONT_SIZE: f32 = 16.0;
const NO_SIZE: &str = "it has no size";

pub struct ResvgRasterizer;

impl Rasterizer for ResvgRasterizer {
    fn draw_svg(&self, svg: &str, format: Format) -> Result<Vec<u8>, String> {
        let document = roxmltree::Document::parse(svg).map_err(|error| error.to_string())?;
        budget::check_references(&document)?;
        // usvg's own resolver would open any path that an `<image>` names.
        let image_href = ImageHrefResolver {
            resolve_data: Box::new(|_, bytes, _, _| embedded(bytes)),
            resolve_string: Box::new(|_, _, _| None),
        };
        let options = usvg::Options { font_size: FONT_SIZE, ..usvg::Options::default() };
        let tree =
            Tree::from_xmltree(&document, &options, &Resolvers { image_href }).map_err(|error| error.to_string())?;

        let (mut canvas, scale) = canvas([tree.size().width(), tree.size().height()])?;
        budget::check_drawing(&tree, scale)?;
        resvg::render(&tree, Transform::from_scale(scale, scale), &mut canvas.as_mut());
        encode(canvas, format)
    }

    fn draw_bitmap(&self, bitmap: &Bitmap, frame: &Frame, format: Format) -> Result<Vec<u8>, String> {
        let mut source = reader(&bitmap.bytes)?.decode().map_err(|error| error.to_string())?.into_rgba8();
        // Unless alpha is multiplied in first, the colour of clear pixels bleeds into the edges.
        for Rgba(pixel) in source.pixels_mut() {
            let color = ColorU8::from_rgba(pixel[0], pixel[1], pixel[2], pixel[3]).premultiply();
            *pixel = [color.red(), color.green(), color.blue(), color.alpha()];
        }
        let (mut canvas, scale) = canvas(frame.canvas)?;
        if let Some(Color([red, green, blue, alpha])) = frame.background {
            canvas.fill(tiny_skia::Color::from_rgba8(red, green, blue, alpha));
        }
        let [width, height] = frame.artwork.map(|side| whole(side * scale));
        let scaled = imageops::resize(&source, width, height, FilterType::Triangle);
        let scaled = PixmapRef::from_bytes(&scaled, width, height).ok_or(NO_SIZE)?;
        // A place between pixels would blur it.
        let [a, b, c, d, left, top] = frame.matrix;
        let transform = Transform::from_row(a, b, c, d, (left * scale).round(), (top * scale).round());
        let paint = PixmapPaint { quality: FilterQuality::Bilinear, ..PixmapPaint::default() };
        canvas.draw_pixmap(0, 0, scaled, &paint, transform, None);
        encode(canvas, format)
    }
}

/// A clear canvas, and the scale at which this width and height are within the limit.
fn canvas([width, height]: [f32; 2]) -> Result<(Pixmap, f32), String> {
    let scale = (Size::MAX as f32 / width.max(height)).min(1.0);
    Ok((Pixmap::new(whole(width * scale), whole(height * scale)).ok_or(NO_SIZE)?, scale))
}

fn whole(pixels: f32) -> u32 {
    (pixels.round() as u32).max(1)
}

fn reader(bytes: &[u8]) -> Result<ImageReader<Cursor<&[u8]>>, String> {
    let mut limits = Limits::default();
    limits.max_image_width = Some(Bitmap::MAX_SIDE);
    limits.max_image_height = Some(Bitmap::MAX_SIDE);
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| error.to_string())?;
    reader.limits(limits);
    Ok(reader)
}

/// The bitmap in a `data:` URL, if its size is within the limit.
fn embedded(bytes: Arc<Vec<u8>>) -> Option<ImageKind> {
    reader(&bytes).ok()?.into_dimensions().ok()?;
    match image::guess_format(&bytes).ok()? {
        ImageFormat::Png => Some(ImageKind::PNG(bytes)),
        ImageFormat::Gif => Some(ImageKind::GIF(bytes)),
        ImageFormat::Jpeg => Some(ImageKind::JPEG(bytes)),
        ImageFormat::WebP => Some(ImageKind::WEBP(bytes)),
        _ => None,
    }
}

/// Both formats are lossless.
fn encode(canvas: Pixmap, format: Format) -> Result<Vec<u8>, String> {
    let (width, height) = (canvas.width(), canvas.height());
    let (mut pixels, mut bytes) = (canvas.take(), Vec::new());
    // tiny-skia would divide for every pixel, though only those at an edge are partly clear.
    for pixel in pixels.as_chunks_mut::<4>().0.iter_mut().filter(|[.., alpha]| !matches!(*alpha, 0 | u8::MAX)) {
        let [red, green, blue, alpha] = *pixel;
        if let Some(color) = PremultipliedColorU8::from_rgba(red, green, blue, alpha).map(|color| color.demultiply()) {
            *pixel = [color.red(), color.green(), color.blue(), alpha];
        }
    }
    let written = match format {
        Format::Webp => {
            WebPEncoder::new_lossless(&mut bytes).write_image(&pixels, width, height, ExtendedColorType::Rgba8)
        }
        _ => PngEncoder::new(&mut bytes).write_image(&pixels, width, height, ExtendedColorType::Rgba8),
    };
    written.map(|()| bytes).map_err(|error| error.to_string())
}
