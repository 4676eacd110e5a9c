import pytest
from driving import click_cell, paste, settle, shown_column
from field_files import FILES, PLACES
from paths import ROOT
from PyQt6.QtTest import QTest
from pytest import approx

from surveyadj.formats.draft.draft import Draft
from surveyadj.ui.importing.dialog import ImportDialog
from surveyadj.ui.widgets.basics import choose


@pytest.fixture
def importing(window, dialogs, qtbot, tmp_path, monkeypatch):
    """Runs a command on a file, with `user` at work in the dialog; it is then accepted if it can be."""

    def run(name, text, user=lambda dialog, wait: None, command="&Import…"):
        def work(dialog):
            def wait():
                qtbot.waitUntil(lambda: not (dialog.worker.busy or dialog.pause.isActive()))

            dialog.show()
            wait()
            user(dialog, wait)
            wait()
            dialog.go.click()
            return dialog.result()

        monkeypatch.setattr(ImportDialog, "exec", work)
        (tmp_path / name).write_text(text, encoding="utf-8")
        dialogs.paths.append(tmp_path / name)
        next(action for action in window.commands.values() if action.text() == command).trigger()
        settle(qtbot, window)

    window.opened.open(Draft())
    return run


def pick(box, key):
    choose(box, key)
    box.activated.emit(box.currentIndex())


def test_a_raw_file_is_adjusted_after_one_import_which_one_undo_takes_back(window, importing):
    def user(dialog, wait):
        assert "9 directions" in dialog.banner.text() and "Leica GSI" in dialog.caption.text()
        assert "faces differ by" in " ".join(next(dialog.views["observations"].table.texts()))
        assert dialog.form.is_shown("station") and not dialog.form.is_shown("separator")
        QTest.keyClicks(dialog.form.inputs["sigma_c"], "1")
        QTest.keyClicks(dialog.form.inputs["sigma_angle"], "2")

    importing("b.gsi", FILES["b.gsi"], user)
    assert window.opened.result.points["D"].x == approx(PLACES["D"][0], abs=1e-3)
    assert window.opened.history.count() == 1
    window.opened.history.undo()
    assert window.opened.draft == Draft()


def test_columns_and_units_are_mapped_by_hand(window, importing):
    def user(dialog, wait):
        assert not dialog.go.isEnabled() and "--" not in dialog.banner.text()
        for box, field in zip(dialog.source.meanings, ("target", "station", "", "distance"), strict=True):
            pick(box, field)
            wait()
        pick(dialog.source.units[3], "mm")

    importing("a.csv", "Loppu;Alku;Aika;Matka\nB;007;12;1500,5\n", user)
    assert window.opened.draft.observations.row(0) == {
        "kind": "distance",
        "station": "007",
        "target": "B",
        "value": "1.5005",
    }


def test_opening_an_ambiguous_file_asks_in_the_same_dialog(window, importing):
    def user(dialog, wait):
        assert "Coordinate order" in dialog.banner.text() and dialog.go.text() == "Open"
        pick(dialog.form.inputs["coordinate_order"], "en")

    importing("a.txt", "1,10.5,20.5,3,pin\n", user, "&Open…")
    assert window.opened.draft.points.row(0) == {"name": "1", "x": "20.5", "y": "10.5", "z": "3", "note": "pin"}


def test_a_faulty_file_changes_nothing(window, importing):
    def user(dialog, wait):
        assert "line 2" in dialog.banner.text() and not dialog.go.isEnabled()

    importing("a.csv", "from,to,distance\nA,B,<b>oops</b>\n", user)
    assert window.opened.draft == Draft() and not window.opened.history.count()


def test_an_import_names_one_of_several_instruments(window, importing):
    importing("i.csv", "instrument,sigma_c [mm]\nold,2\nnew,1\n")
    importing("a.csv", "from,to,distance\nA,B,5\n", lambda dialog, wait: pick(dialog.form.inputs["instrument"], "new"))
    assert window.opened.draft.observations.cell(0, "instrument") == "new"


def test_a_network_is_not_added_to_a_line_but_may_start_a_project(window, importing):
    def user(dialog, wait):
        assert "is a line" in dialog.banner.text() and not dialog.go.isEnabled()
        pick(dialog.form.inputs["into"], "new")

    window.files.new("line")
    importing("a.sdr", FILES["a.sdr"], user)
    assert not window.opened.draft.settings.is_line and window.opened.draft.observations.length == 27


def test_an_unclear_column_is_not_dropped_by_choosing_another_columns_unit(window, importing):
    def user(dialog, wait):
        pick(dialog.source.units[2], "gon")
        wait()
        assert "column 4" in dialog.banner.text() and not dialog.go.isEnabled()
        pick(dialog.source.meanings[3], "slope_distance")

    importing("a.csv", "from,to,zenith,distance\nA,B,99.5,20\n", user)
    assert window.opened.draft.observations.column("kind") == ["slope_distance", "zenith"]


def test_an_imported_instrument_gets_the_precision_that_it_lacks(window, importing):
    def user(dialog, wait):
        assert not dialog.form.is_shown("sigma_c")
        QTest.keyClicks(dialog.form.inputs["sigma_angle"], "3")

    tables = 'instruments = "name,sigma_c\\nTS,2"\nobservations = "from,to,distance,direction\\nA,B,5,0"'
    importing("a.sadj", f"format_version = 1\n[tables]\n{tables}\n", user)
    assert window.opened.draft.instruments.row(0) == {"name": "TS", "sigma_c": "2", "sigma_angle": "3"}


def test_pasted_eastings_go_to_their_axis(window, importing):
    from surveyadj.ui.adjustment.inputs.table import InputTable

    table = next(table for table in window.findChildren(InputTable) if table.table == "points")
    click_cell(table.view, 0, "Name")
    paste(window, "Point\tEasting\tNorthing\n007\t1,000.25\t20.5\n")
    assert window.opened.draft.points.row(0) == {"name": "007", "x": "20.5", "y": "1000.25"}


def test_a_starnet_job_takes_a_geoid_height_and_a_second_one_that_differs_is_noted(window, importing):
    def typing(height):
        def user(dialog, wait):
            choose(dialog.form.inputs["format"], "starnet")
            wait()
            QTest.keyClicks(dialog.form.inputs["crs"], "25832")
            QTest.keyClicks(dialog.form.inputs["geoid_height"], height)

        return user

    importing("job.dat", "EH A 100 !\nL A-P 1 100 0.001\n", typing("46 m"))
    assert window.opened.result.points["P"].z == approx(55)
    importing("more.dat", "L P-Q 1 100 0.001\n", typing("40 m"))
    assert "different geoid heights (46 m and 40 m)" in window.opened.draft.notes[-1]


def test_a_point_that_two_files_name_is_previewed_once(window, qtbot):
    dialog = ImportDialog(window, [ROOT / "docs/samples" / name for name in ("site.gsi", "site-control.csv")], Draft())
    qtbot.waitUntil(dialog.go.isEnabled)
    assert "5 points" in dialog.banner.text() and dialog.tabs.tabText(1) == "Points (5)"
    view = dialog.views["points"]
    heights = sorted(zip(shown_column(view, "Name"), shown_column(view, "z"), strict=True))
    assert heights == [("K1", "50"), ("K2", "52.315"), ("N1", ""), ("N2", ""), ("N3", "")]
