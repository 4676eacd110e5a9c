"""The calibration certificate. It is made from the job alone, so that a saved project gives the same one again."""

from pathlib import Path

from surveyadj.calibration.distance_meter.job.options import OPTIONS
from surveyadj.calibration.distance_meter.solution.result import CalibrationResult
from surveyadj.calibration.register.register import Conflict
from surveyadj.common.notices import notify
from surveyadj.common.phrases import counted, listed
from surveyadj.document.blocks import Block, Document, Facts, Heading, Paragraph
from surveyadj.formats.files.access import PathLike, atomic_write
from surveyadj.formats.files.locking import locked
from surveyadj.formats.files.overwriting import certificate_text, certificate_wording
from surveyadj.formats.files.previous_versions import kept_as
from surveyadj.formats.files.replacing import replace_keeping
from surveyadj.report.calibration import tables
from surveyadj.report.calibration.charts import correction_figures, residual_figures
from surveyadj.report.calibration.reductions import ambient_conditions, reduction_facts
from surveyadj.report.calibration.results import fit_facts
from surveyadj.report.calibration.wording import METHODS, formula, headline, mm, places, verdict_paragraphs
from surveyadj.version import VERSION

REQUIRED = ("number", "laboratory", "instrument", "serial", "prism", "date", "issued", "authorised_by")
NOT_STATED = "Not stated"
DISCLAIMER = "This certificate claims neither conformity with a standard nor accreditation. Reproduce it only in full."


def missing_particulars(result: CalibrationResult) -> list[str]:
    """The options without which the certificate is only a draft."""
    untraced = result.job.procedure == "baseline" and not result.job.baseline
    return [name for name in (*REQUIRED, *["traceability"] * untraced) if not result._reduction.options[name]]


def impossible_dates(result: CalibrationResult) -> list[str]:
    """These too keep the certificate a draft."""
    options, later = result._reduction.options, {"issued": "date of issue", "due": "due date"}
    return [
        f"the {title}, {options[name]}, lies before the measurement on {options['date']}"
        for name, title in later.items()
        if options[name] and options["date"] and options[name] < options["date"]
    ]


def _particulars(result: CalibrationResult, *names: str, optional: tuple[str, ...] = ()) -> list[tuple[str, str]]:
    options = result._reduction.options
    shown = (name for name in names if options[name] or name not in optional)
    return [(OPTIONS[name].title, str(options[name] or NOT_STATED)) for name in shown]


def _opening(result: CalibrationResult) -> list[Block]:
    options, blocks = result._reduction.options, list[Block]()
    if missing := missing_particulars(result):
        titles = listed(OPTIONS[name].title.lower() for name in missing)
        blocks.append(Paragraph(f"Draft, not valid as a certificate. Still to be given: {titles}.", "warning"))
    blocks += [Paragraph(f"Draft, not valid as a certificate: {text}.", "warning") for text in impossible_dates(result)]
    if options["replaces"]:
        blocks.append(Paragraph(f"This amended certificate replaces certificate {options['replaces']}."))
    who = _particulars(result, "laboratory", "customer", "place", "date", "issued", "due", optional=("due",))
    item = ("instrument", "serial", "prism", "prism_serial", "condition", "mode")
    prism = [fact for fact in reduction_facts(result._reduction) if fact[0] == "Prism constant"]
    adjustment = [("Adjustment", options["adjustment"] or "None recorded; the results are as received")]
    return [*blocks, Facts(who), Heading("Item"), Facts([*_particulars(result, *item), *prism, *adjustment])]


def _results(result: CalibrationResult) -> list[Block]:
    shortest, longest = result._range
    scope = (
        f"The results hold from {shortest:.0f} m to {longest:.0f} m, and only for the instrument and prism named "
        "above with these settings, at the time of the measurement."
    )
    if not result.terms:
        return [Heading("Results"), headline(result), tables.residual_table(result), Paragraph(
            f"{scope} Decision rule: simple acceptance of each difference, with no account of its uncertainty. "
            "This test gives no correction and no uncertainty.", "note",
        )]  # fmt: skip
    blocks: list[Block] = [Heading("Results"), tables.terms_table(result, with_tests=False)]
    factor = f" As a factor, the scale is 1\u00a0+\u00a0k = {1 + result.scale.value:.8f}." if result.scale else ""
    blocks.append(Paragraph(f"{formula(result)}{factor} {scope}"))
    if result.s is not None and not result.scale:
        scatter = f"The standard deviation of one measured line is s = {mm(result.s, places(1e3 * result.s))}"
        blocks.append(Paragraph(f"{scatter}, with {counted(result.dof, 'degree')} of freedom."))
    if result._budget:
        blocks += [tables.corrections_table(result)] if result.scale else []
        blocks.append(Paragraph(
            "U95 is the standard uncertainty times the coverage factor, which is taken from Student's t distribution "
            "at the effective degrees of freedom for a coverage of 95 %.", "note",
        ))  # fmt: skip
    if verdict := verdict_paragraphs(result):
        blocks += [Heading("Comparison with the specification"), *verdict]
    blocks += [Heading("The correction over the range"), *correction_figures(result)] if result.scale else []
    if result.tests:
        blocks += [Heading("Statistical tests"), tables.tests_table(result)]
    if result.job.procedure == "iso" and result._reduction.options["sigma_scale"]:
        blocks += [Heading("Distances of the line"), tables.pillar_table(result)]
    return blocks


def _method(result: CalibrationResult) -> list[Block]:
    reduction, baseline, options = result._reduction, result.job.baseline, result._reduction.options
    used = baseline.description if baseline and result.job.procedure in ("baseline", "simplified") else ""
    facts = [("Method", METHODS[result.job.procedure]), *_particulars(result, "observer", optional=("observer",))]
    facts.append(("Traceability", "; ".join(filter(None, (options["traceability"], used))) or NOT_STATED))
    facts += [*_particulars(result, "sensors"), ("Ambient conditions", ambient_conditions(reduction) or "Not recorded")]
    facts += [fact for fact in reduction_facts(reduction) if fact[0] != "Prism constant"]
    facts += fit_facts(result) if result.terms else []
    facts.append(("Deviations", options["deviations"] or "None recorded"))
    facts += [("Computed with", f"surveyadj {VERSION}"), ("SHA-256 of the inputs", result.job.checksum)]
    # Places in files are left out: they are not the same once the job is saved as a project.
    warnings = [p.message for p in result._problems if p.message not in result.job.notes]
    remarks = [Paragraph(text, "note") for text in (*result._remarks, *map(_for_the_reader, warnings))]
    return [Heading("Method and conditions"), Facts(facts), *remarks, Paragraph(DISCLAIMER, "note")]


def _for_the_reader(message: str) -> str:
    """A warning without its advice, which is meant for whoever enters the data."""
    finding = message.partition(". ")[0].rstrip(".")
    return f"{finding[:1].upper()}{finding[1:]}." + " It was kept." * ("It is kept" in message)


def certificate(result: CalibrationResult) -> Document:
    options = result._reduction.options
    blocks = [*_opening(result), *_results(result), *_method(result)]
    if result._budget:
        blocks += [Heading("Uncertainty budget"), tables.budget_table(result)]
        blocks += [tables.correlation_table(result)] if result.scale else []
    if result.terms:
        blocks += [Heading("Measurements"), tables.residual_table(result)]
        blocks += [] if result.scale else residual_figures(result)[:1]
    signed = Facts([*_particulars(result, "authorised_by"), ("Signature", "\u00a0\n" + "_" * 40)])
    blocks += [Heading("Authorisation"), signed, Paragraph("End of the certificate.")]
    draft = bool(missing_particulars(result) or impossible_dates(result))
    number = " ".join(filter(None, ("Draft certificate" if draft else "Certificate", options["number"])))
    title = "Calibration certificate" if result.terms else "Test certificate"
    return Document(title, blocks, f"{number} · Electronic distance meter", number)


def check_certificate_path(result: CalibrationResult, path: PathLike) -> None:
    """Raises Conflict if the file holds an issued certificate that rests on other inputs."""
    issued = certificate_text(Path(path))
    if issued and result.job.checksum not in "".join(issued.split()):
        raise Conflict(f"{path} holds another issued certificate, with other readings or particulars.")


def write_certificate(result: CalibrationResult, path: PathLike, *, replace: bool = False) -> None:
    """As PDF or HTML, by the ending of `path`. Another issued certificate is replaced only on request, and kept."""
    from surveyadj.document.files import render_report

    content = render_report(certificate(result), path)
    with locked(Path(path)):
        if not replace:
            check_certificate_path(result, path)
        if not (issued := certificate_text(Path(path))):
            with atomic_write(path) as stream:
                stream.write(content)
        # The same certificate stays as it is, since it may have been signed.
        elif issued != certificate_wording(content) and (copy := replace_keeping(path, content)):
            notify(f"The certificate in {Path(path).name} was replaced. {kept_as(copy)}")
