//! `/icons/{pack}/{icon}.svg`, `.png`, `.webp` and `.html`, and `/icons/sprite.svg`.

pub(super) mod reply;

use actix_web::http::{Method, StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, web};
use percent_encoding::percent_decode_str;
use quoin_domain::icon::{Format, Options, Output, Settings, Sprite, SpriteError};

use self::reply::{HTML, refuse, respond};
use super::Server;

type Parameters = web::Query<Vec<(String, String)>>;

pub(super) fn routes(config: &mut web::ServiceConfig) {
    // Matching a pattern would take longer than finding a cached icon does.
    let icons = web::scope("/icons").service(web::resource("/sprite.svg").get(sprite).head(sprite));
    config.service(icons.default_service(web::to(icon)));
}

async fn icon(server: web::Data<Server>, parameters: Parameters, request: HttpRequest) -> HttpResponse {
    if !matches!(*request.method(), Method::GET | Method::HEAD) {
        return HttpResponse::MethodNotAllowed().insert_header((header::ALLOW, "GET, HEAD")).finish();
    }
    let mut steps = request.path().split('/').skip(2).map(|step| percent_decode_str(step).decode_utf8_lossy());
    let (Some(pack), Some(file), None) = (steps.next(), steps.next(), steps.next()) else {
        return refuse(StatusCode::NOT_FOUND, "an icon's address is /icons/PACK/ICON.svg");
    };
    let (id, ending) = file.rsplit_once('.').unwrap_or_default();
    let format = Format::from_ending(ending);
    if format.is_none() && !ending.eq_ignore_ascii_case("html") {
        return refuse(StatusCode::NOT_FOUND, "an icon's address ends in .svg, .png, .webp or .html");
    }
    let snapshot = server.snapshot();
    let packs = &snapshot.site.icons;
    let Some(found) = packs.get(&pack).filter(|pack| pack.icon(id).is_some()) else {
        return refuse(StatusCode::NOT_FOUND, format!("there is no icon {id:?} in a pack {pack:?}"));
    };
    let (pack, icon) = ((*pack).into(), id.into());
    let output = match format {
        Some(format) => Options::parse(&parameters).map(|options| Output::Image { pack, icon, format, options }),
        None => Settings::from_parameters(found, &parameters).map(|settings| Output::Html { pack, icon, settings }),
    };
    let media_type = format.map_or(HTML, Format::media_type);
    match output {
        Ok(output) => respond(&request, server.gateway.icon_images.get(packs, output).await, media_type).await,
        Err(fault) => refuse(StatusCode::BAD_REQUEST, fault),
    }
}

async fn sprite(server: web::Data<Server>, parameters: Parameters, request: HttpRequest) -> HttpResponse {
    let named = |wanted| parameters.iter().filter(move |(name, _)| name == wanted).map(|(_, value)| value.as_str());
    let ids = named("icons").flat_map(|list| list.split(',')).filter(|id| !id.is_empty()).chain(named("icon"));
    let snapshot = server.snapshot();
    match Sprite::of(&snapshot.site.icons, ids) {
        Ok(sprite) => {
            let image = server.gateway.icon_images.get(&snapshot.site.icons, Output::Sprite(sprite)).await;
            respond(&request, image, Format::Svg.media_type()).await
        }
        Err(unknown @ SpriteError::Unknown(_)) => refuse(StatusCode::NOT_FOUND, unknown),
        Err(fault) => refuse(StatusCode::BAD_REQUEST, fault),
    }
}
