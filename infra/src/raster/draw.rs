//! Draws SVG with resvg, and scales bitmaps with `image`.

use std::io::Cursor;
use std::sync::Arc;

use image::imageops::{self, FilterType};
use image::{ImageFormat, ImageReader, Limits, Rgba, RgbaImage};
use quoin_domain::icon::{Bitmap, Rasterizer, Size};
use resvg::tiny_skia::{ColorU8, Pixmap, Transform};
use usvg::{ImageHrefResolver, ImageKind, Resolvers, Tree, roxmltree};

use super::budget;

pub struct ResvgRasterizer;

impl Rasterizer for ResvgRasterizer {
    fn draw_svg(&self, svg: &str, size: Option<Size>) -> Result<Vec<u8>, String> {
        let document = roxmltree::Document::parse(svg).map_err(|error| error.to_string())?;
        budget::check_references(&document)?;
        // usvg's own resolver would open any path that an `<image>` names.
        let image_href = ImageHrefResolver {
            resolve_data: Box::new(|_, bytes, _, _| embedded(bytes)),
            resolve_string: Box::new(|_, _, _| None),
        };
        let tree = Tree::from_xmltree(&document, &usvg::Options::default(), &Resolvers { image_href });
        let tree = tree.map_err(|error| error.to_string())?;

        let frame = Frame::around(tree.size().width(), tree.size().height(), size);
        budget::check_drawing(&tree, frame.scale)?;
        let mut pixmap = Pixmap::new(frame.width, frame.height).ok_or("it has no size")?;
        let transform = Transform::from_scale(frame.scale, frame.scale).post_translate(frame.left, frame.top);
        resvg::render(&tree, transform, &mut pixmap.as_mut());
        encode(&pixmap)
    }

    fn draw_bitmap(&self, bitmap: &Bitmap, size: Option<Size>) -> Result<Vec<u8>, String> {
        let mut source = reader(&bitmap.bytes)?.decode().map_err(|error| error.to_string())?.into_rgba8();
        let frame = Frame::around(source.width() as f32, source.height() as f32, size);
        if source.dimensions() == (frame.width, frame.height) {
            return png(&source);
        }
        // Unless alpha is multiplied in first, the colour of clear pixels bleeds into the edges.
        for Rgba(pixel) in source.pixels_mut() {
            let color = ColorU8::from_rgba(pixel[0], pixel[1], pixel[2], pixel[3]).premultiply();
            *pixel = [color.red(), color.green(), color.blue(), color.alpha()];
        }
        let [width, height] = [source.width(), source.height()].map(|side| whole(side as f32 * frame.scale));
        let scaled = imageops::resize(&source, width, height, FilterType::Triangle);
        let mut canvas = RgbaImage::new(frame.width, frame.height);
        imageops::replace(&mut canvas, &scaled, frame.left as i64, frame.top as i64);
        let mut pixmap = Pixmap::new(frame.width, frame.height).ok_or("it has no size")?;
        pixmap.data_mut().copy_from_slice(&canvas);
        encode(&pixmap)
    }
}

/// The canvas, and where the artwork goes on it.
struct Frame {
    width: u32,
    height: u32,
    scale: f32,
    left: f32,
    top: f32,
}

impl Frame {
    fn around(width: f32, height: f32, size: Option<Size>) -> Self {
        let longest = width.max(height);
        let side = size.map_or(longest.min(Size::MAX as f32), |size| size.get() as f32);
        let scale = side / longest;
        let (width, height) = (width * scale, height * scale);
        match size.map(Size::get) {
            Some(size) => {
                Self { width: size, height: size, scale, left: (side - width) / 2.0, top: (side - height) / 2.0 }
            }
            None => Self { width: whole(width), height: whole(height), scale, left: 0.0, top: 0.0 },
        }
    }
}

fn whole(pixels: f32) -> u32 {
    (pixels.round() as u32).clamp(1, Size::MAX)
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

fn encode(pixmap: &Pixmap) -> Result<Vec<u8>, String> {
    let mut image = RgbaImage::new(pixmap.width(), pixmap.height());
    for (Rgba(pixel), premultiplied) in image.pixels_mut().zip(pixmap.pixels()) {
        let color = premultiplied.demultiply();
        *pixel = [color.red(), color.green(), color.blue(), color.alpha()];
    }
    png(&image)
}

fn png(image: &RgbaImage) -> Result<Vec<u8>, String> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, ImageFormat::Png).map_err(|error| error.to_string())?;
    Ok(bytes.into_inner())
}
