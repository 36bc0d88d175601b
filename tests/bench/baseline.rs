//! What the benchmark compares Quoin with where it has no peer: actix alone, and resvg alone.

use std::{env, fs, io};

use actix_web::http::header::{HeaderName, HeaderValue};
use actix_web::{App, HttpResponse, HttpServer, web};
use anyhow::{Context, bail};
use bytes::Bytes;
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Resolvers, Tree};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.as_slice() {
        [command, address, body, headers @ ..] if command == "serve" => serve(address, fs::read(body)?.leak(), headers),
        [command, documents] if command == "draw" => draw_on_demand(&fs::read_to_string(documents)?),
        _ => bail!("usage: baseline serve ADDRESS BODY_FILE [NAME:VALUE]... | baseline draw SVG_LINES_FILE"),
    }
}

/// Reads each request's body and gives the one response. Like Quoin, it has actix's default of a worker for each core.
fn serve(address: &str, body: &'static [u8], headers: &[String]) -> anyhow::Result<()> {
    let headers: &'static [_] = headers.iter().map(|line| header(line)).collect::<anyhow::Result<Vec<_>>>()?.leak();
    let answer = move |_request: Bytes| async move {
        let mut response = HttpResponse::Ok();
        for header in headers {
            response.append_header(header.clone());
        }
        response.body(body)
    };
    let server = HttpServer::new(move || App::new().route("/graphql", web::post().to(answer))).tcp_nodelay(true);
    Ok(actix_web::rt::System::new().block_on(async { server.shutdown_timeout(1).bind(address)?.run().await })?)
}

fn header(line: &str) -> anyhow::Result<(HeaderName, HeaderValue)> {
    let (name, value) = line.split_once(':').with_context(|| format!("{line:?} is not NAME:VALUE"))?;
    Ok((name.parse()?, value.parse()?))
}

/// For each line of input, draws every document and prints the images' total size.
fn draw_on_demand(documents: &str) -> anyhow::Result<()> {
    for line in io::stdin().lines() {
        line?;
        let sizes = documents.lines().map(|svg| Ok(draw(svg)?.len()));
        println!("{}", sizes.sum::<anyhow::Result<usize>>()?);
    }
    Ok(())
}

fn draw(svg: &str) -> anyhow::Result<Vec<u8>> {
    let tree = Tree::from_str(svg, &Options::default(), &Resolvers::default())?;
    let size = tree.size().to_int_size();
    let mut canvas = Pixmap::new(size.width(), size.height()).context("an icon has no size")?;
    resvg::render(&tree, Transform::identity(), &mut canvas.as_mut());
    let (pixels, mut png) = (canvas.take_demultiplied(), Vec::new());
    PngEncoder::new(&mut png).write_image(&pixels, size.width(), size.height(), ExtendedColorType::Rgba8)?;
    Ok(png)
}
