//! Compresses bodies for the clients that can read them so.

use std::io::{self, Write};

use actix_web::HttpRequest;
use actix_web::http::header::{self, AcceptEncoding, Encoding, Header, HeaderValue};
use bytes::Bytes;

/// Less fits in one packet as it is.
const MIN_BYTES: usize = 1024;
/// More would hold up the other requests of its thread.
const MAX_INLINE_BYTES: usize = 64 * 1024;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Compression {
    Brotli,
    Gzip,
}

/// A body as it is sent.
pub(super) struct Body {
    pub bytes: Bytes,
    pub compression: Option<Compression>,
}

impl Compression {
    pub fn accepted_by(request: &HttpRequest) -> Option<Self> {
        request.headers().get(header::ACCEPT_ENCODING)?;
        let offers = [Encoding::brotli(), Encoding::gzip(), Encoding::identity()];
        let best = AcceptEncoding::parse(request).ok()?.negotiate(offers.iter())?;
        [Self::Brotli, Self::Gzip].into_iter().zip(offers).find_map(|(it, offer)| (offer == best).then_some(it))
    }

    pub fn header(self) -> (header::HeaderName, HeaderValue) {
        (header::CONTENT_ENCODING, HeaderValue::from_static(if self == Self::Brotli { "br" } else { "gzip" }))
    }

    /// The levels are the highest that cost about as much as making the body did.
    fn apply(self, plain: &[u8]) -> io::Result<Vec<u8>> {
        let mut packed = Vec::new();
        match self {
            Self::Brotli => {
                let settings = brotli::enc::BrotliEncoderParams {
                    quality: 2,
                    lgwin: 18,
                    size_hint: plain.len(),
                    ..Default::default()
                };
                brotli::BrotliCompress(&mut &*plain, &mut packed, &settings)?;
            }
            Self::Gzip => {
                let mut encoder = flate2::write::GzEncoder::new(&mut packed, flate2::Compression::new(2));
                encoder.write_all(plain)?;
                encoder.finish()?;
            }
        }
        Ok(packed)
    }
}

impl Body {
    /// Stays plain if compressing would gain nothing.
    pub async fn new(plain: Bytes, accepted: Option<Compression>) -> Self {
        let packed = match accepted.filter(|_| plain.len() >= MIN_BYTES) {
            None => None,
            Some(compression) if plain.len() <= MAX_INLINE_BYTES => compression.apply(&plain).ok(),
            Some(compression) => {
                let plain = plain.clone();
                tokio::task::spawn_blocking(move || compression.apply(&plain).ok()).await.unwrap_or_default()
            }
        };
        match packed.filter(|packed| packed.len() < plain.len()) {
            Some(packed) => Self { bytes: packed.into_boxed_slice().into(), compression: accepted },
            None => Self { bytes: plain, compression: None },
        }
    }
}
