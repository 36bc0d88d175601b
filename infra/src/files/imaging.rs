//! Decodes, transforms and encodes images, away from the request threads.

use std::io::{self, Cursor};
use std::num::NonZero;
use std::sync::Arc;

use async_trait::async_trait;
use image::codecs::jpeg::JpegEncoder;
use image::imageops::{self, FilterType};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader, Rgba, RgbaImage};
use quoin_domain::media::{FileError, FileKey, FileStore, ImageFormat, Imaging, Recipe, Size, Step};
use tokio::sync::Semaphore;

const JPEG_QUALITY: u8 = 82;

pub struct RasterImaging {
    store: Arc<dyn FileStore>,
    /// One permit for each processor, so that a burst of large images cannot take all threads or memory.
    working: Arc<Semaphore>,
}

impl RasterImaging {
    pub fn new(store: Arc<dyn FileStore>) -> Self {
        let processors = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self { store, working: Arc::new(Semaphore::new(processors)) }
    }

    async fn work_on<T: Send + 'static>(
        &self,
        image: &FileKey,
        work: impl FnOnce(&[u8]) -> Result<T, FileError> + Send + 'static,
    ) -> Result<T, FileError> {
        // The permit goes with the work, which outlives a request that is cancelled.
        let permit = self.working.clone().acquire_owned().await;
        let bytes = self.store.get(image).await?;
        let working = tokio::task::spawn_blocking(move || {
            let _permit = permit;
            work(&bytes)
        });
        working.await.map_err(io::Error::other)?
    }
}

#[async_trait]
impl Imaging for RasterImaging {
    async fn measure(&self, image: &FileKey, max_pixels: u64) -> Result<Size, FileError> {
        self.work_on(image, move |bytes| {
            decode(bytes, max_pixels).map(|image| Size::new(image.width(), image.height()))
        })
        .await
    }

    async fn draw(&self, image: &FileKey, recipe: Recipe, format: ImageFormat) -> Result<Vec<u8>, FileError> {
        self.work_on(image, move |bytes| {
            // It was measured when it was uploaded.
            let image = recipe.steps().iter().fold(decode(bytes, u64::MAX)?, apply);
            encode(image, format).map_err(|cause| FileError::WrongType(format!("the image cannot be written: {cause}")))
        })
        .await
    }
}

fn decode(bytes: &[u8], max_pixels: u64) -> Result<DynamicImage, FileError> {
    let damaged = |cause: ImageError| FileError::WrongType(format!("the image cannot be read: {cause}"));
    let mut decoder = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > max_pixels {
        let most = max_pixels / 1_000_000;
        return Err(FileError::TooLarge(format!("{width} × {height} pixels is over the limit of {most} megapixels")));
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut image = DynamicImage::from_decoder(decoder).map_err(damaged)?;
    image.apply_orientation(orientation);
    Ok(image)
}

fn apply(image: DynamicImage, step: &Step) -> DynamicImage {
    match *step {
        Step::Resize(size) => image.resize_exact(size.width, size.height, FilterType::CatmullRom),
        Step::Crop { left, top, size } => image.crop_imm(left, top, size.width, size.height),
    }
}

fn encode(image: DynamicImage, format: ImageFormat) -> Result<Vec<u8>, ImageError> {
    let mut bytes = Cursor::new(Vec::new());
    match format {
        ImageFormat::Png => image.write_to(&mut bytes, image::ImageFormat::Png),
        ImageFormat::Webp => image.write_to(&mut bytes, image::ImageFormat::WebP),
        ImageFormat::Jpeg => {
            on_white(image).write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY))
        }
    }?;
    Ok(bytes.into_inner())
}

/// JPEG has no transparency, and what lies under transparent pixels is mostly black.
fn on_white(image: DynamicImage) -> DynamicImage {
    if !image.has_alpha() {
        return image;
    }
    let mut paper = RgbaImage::from_pixel(image.width(), image.height(), Rgba([255; 4]));
    imageops::overlay(&mut paper, &image.into_rgba8(), 0, 0);
    paper.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_pixel_can_be_written_in_every_format() {
        let kinds = [DynamicImage::new_luma_a8(3, 2), DynamicImage::new_rgba16(3, 2), DynamicImage::new_luma16(3, 2)];
        for image in kinds {
            for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Webp] {
                assert_eq!(decode(&encode(image.clone(), format).unwrap(), 6).unwrap().width(), 3);
            }
        }
    }

    #[test]
    fn transparency_is_white_in_a_jpeg() {
        let jpeg = encode(DynamicImage::new_rgba8(8, 8), ImageFormat::Jpeg).unwrap();
        assert_eq!(decode(&jpeg, 64).unwrap().into_rgb8().get_pixel(4, 4).0, [255; 3]);
    }
}
