"""Every route."""

from starlette.responses import JSONResponse
from starlette.routing import Route

from calibrate.app import campaign_pages as campaign
from calibrate.app import coupon_pages as coupon
from calibrate.app import overlay, tuning
from calibrate.app import result_pages as result
from calibrate.app.routing import MAX_FORM, Bench, change, page

_PAGES = {
    "/": campaign.home,
    "/checked": campaign.checked,
    "/sketch": campaign.sketch,
    "/hardness.png": campaign.hardness,
    "/campaign.zip": campaign.archive,
    "/coupon": coupon.show,
    "/review": coupon.review,
    "/status": lambda visit: JSONResponse(visit.bench.job.status),
    "/result": result.show,
    "/plot": result.plot,
    "/report.html": result.report,
    "/card": result.card,
    "/runs": overlay.listing,
    "/overlay": overlay.show,
    "/tune": tuning.show,
}
_CHANGES = {
    "/demo": campaign.demo,
    "/start-again": campaign.start_again,
    "/steel/add": campaign.add_steel,
    "/settings": campaign.save_settings,
    "/settle": campaign.settle,
    "/table": campaign.save_table,
    "/paste": campaign.paste,
    "/upload": campaign.upload,
    "/coupon/add": coupon.add,
    "/coupon/save": coupon.save,
    "/coupon/remove": coupon.remove,
    "/review/save": coupon.save_review,
    "/run": result.start_run,
    "/validate": result.validate,
    "/compare": result.compare,
    "/cancel": result.cancel,
    "/tune/curves": tuning.curves,
    "/tune/hold": tuning.hold,
}
_LIMITS = {"/upload": campaign.MAX_UPLOAD, "/table": 2_000_000, "/paste": 2_000_000}  # bytes


def routes(bench: Bench) -> list[Route]:
    return [
        *(page(bench, path, show) for path, show in _PAGES.items()),
        *(change(bench, path, act, _LIMITS.get(path, MAX_FORM)) for path, act in _CHANGES.items()),
    ]
