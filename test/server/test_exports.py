"""Exports as ERP systems write them, and what an import asks about them."""

import psycopg
import pytest
from sheets import DAY

HEADER = "Job,Op No,Work Center,Run Hrs"


def makespan(db):
    return db.value(
        "SELECT makespan FROM jss_runs WHERE run = %s",
        db.value("SELECT run FROM jss_solve('p', time_limit => '0.2 s')"),
    )


@pytest.mark.parametrize("options", [{}, {"same_step": "both"}])
def test_rows_for_each_material_are_one_step(load, options):
    rows = "".join(
        f"K,{step},{hours},{part}\n"
        for part in ("bar", "bush", "pin")
        for step, hours in (("10,saw", 2), ("20,lathe", 3))
    )
    load(f"{HEADER},Material\n{rows}", **options)
    assert load.rows("operations", "step, duration") == [(10, 120), (20, 180)]
    assert load.rows("jobs", "item, family") == [(None, None)]


def test_bookings_add_up_and_their_end_is_not_that_of_the_step(load):
    header = f"{HEADER},Qty,Qty Complete,Actual Start,Actual End\n"
    first = "K,10,saw,10,10,3,2027-01-08 08:00,2027-01-08 11:00\n"
    load(f"{header}{first}{first}K,10,,,,2,2027-01-09 08:00,2027-01-09 10:00\n")
    assert (load.column("operations", "duration"), load.rows("actuals", "step")) == ([300], [])
    load(f"{header}{first}K,10,saw,10,10,7,2027-01-09 08:00,2027-01-09 15:00\n")
    assert load.rows("actuals", "start_time, end_time") == [(480 - 3 * DAY, 900 - 2 * DAY)]
    load(f"{header}{first}K,10,saw,10,10,,2027-01-10 23:00,\n")
    assert load.rows("actuals", "start_time, end_time, remaining") == [(-60, None, 420)]


def test_one_step_in_two_work_centres_is_a_question(load, db):
    sheet = f"{HEADER}\nK,10,saw,1\nK,10,drill,2\nK,20,pack,1\n"
    detail, answers = load.questions(sheet)
    assert "Step 10 has two work centres, in line 2 and line 3" in detail
    load(sheet, **answers)
    assert makespan(db) == 180
    load(sheet, same_step="alternatives")
    assert makespan(db) == 120
    load("Work Center,Machine\nsaws,saw\nsaws,drill\npacking,pack\n")
    load(sheet, replace=True)
    assert makespan(db) == 120


SYSTEMS = {
    "SAP": "Order,Oper./Act.,Oper.WorkCenter,Opr. short text,Work,Actual work,System Status\n"
    "7,10,SAW,cut,2,2,\n7,20,TURN,turn,4,1,REL PRT\n7,30,SAW,trim,1,,REL\n",
    "SAP with units": "Order,Item,Material,Activity,Work center,Processing time (BEAZE),Unit\n"
    "7,1,P,0020,TURN,3,H\n7,1,P,0030,SAW,60,MIN\n",
    "Epicor": "JobOper_JobNum,JobOper_AssemblySeq,JobOper_OprSeq,JobOper_OpCode,JobOpDtl_ResourceGrpID,"
    "JobOper_ProdStandard,Prod. Std,JobOper_EstProdHours,JobOper_ActProdHours,JobOper_OpComplete\n"
    "7,0,10,CUT,SAW,9,9,2,1,True\n7,0,20,TRN,TURN,9,9,4,1,False\n7,0,30,CUT,SAW,9,9,1,0,False\n",
    "JobBOSS": "Job,Job_Operation,Sequence,WC_Vendor,Run,Run_Method,Est_Run_Hrs,Act_Run_Hrs,Rem_Run_Hrs\n"
    "7,901,0,SAW,5,Min/Part,2,2.5,0\n7,902,1,TURN,5,Min/Part,4,2,3\n7,903,2,SAW,5,Min/Part,1,0,0\n",
    "Odoo": "Work Order,Manufacturing Order,Work Center,Expected Duration,Real Duration,Status\n"
    "Cut,7,SAW,120.0,90.0,Finished\nTurn,7,TURN,240.0,60.0,Ready\n"
    "Trim,7,SAW,60.0,0.0,Waiting for another WO\n",
    "Odoo by order": "Reference,Product,Quantity To Produce,Work Orders/Work Order,"
    "Work Orders/Work Center,Work Orders/Expected Duration\n7,P,5,Turn,TURN,180\n,,,Trim,SAW,60\n",
    "ERPNext": "ID,Item To Manufacture,Qty To Manufacture,Operation (Operations),Workstation (Operations),"
    "Operation Time (Operations),Completed Qty (Operations),Status (Operations)\n"
    "7,P,4,Cut,SAW,120,4,Completed\n,,,Turn,TURN,240,1,Pending\n,,,Trim,SAW,60,0,Pending\n",
    "steps as words": "Job,Operation,Machine,Run Time (min)\n7,Op 2,SAW,60\n7,Op1,TURN,180\n",
    "steps with names": "Job,Op,Machine,Hours\n7,20 - Trim,SAW,1\n7,10 - Turn,TURN,3\n",
    "a release that is no date": "Job,Line,Release,Opr,Work Center,Est. Prod Hours,Setup\n"
    "7,1,1,10,TURN,3,no\n7,1,2,20,SAW,1,yes\n",
}


@pytest.mark.parametrize("system", SYSTEMS)
def test_each_system_has_its_own_words_for_the_same_work(load, system):
    load(SYSTEMS[system])
    work = load.rows(
        "operations JOIN jss_jobs USING (problem, job)",
        "step, job, machine, duration, release_time",
    )
    assert [row[1:] for row in work] == [("7", "TURN", 180, 0), ("7", "SAW", 60, 0)]
    assert load.warnings == []


def test_the_hours_worked_on_a_running_step_leave_the_rest(load):
    load(f"{HEADER},Hours Worked,Actual Start\nK,10,saw,4,1,2027-01-08 08:00\n")
    assert load.rows("actuals", "remaining, reported_at") == [(180, 0)]


def test_an_order_waits_for_its_subassemblies(load, db):
    header = "Job,Asm,Parent Asm,Opr,Work Center,Hours,Due Date\n"
    rows = ["0,,10,assembly,2", "1,0,10,mill,3", "1,0,20,paint,1", "2,0,10,saw,2", "3,1,10,lathe,1"]
    load(header + "".join(f"K,{row},2027-01-11\n" for row in rows))
    assert load.rows("jobs", "job, due_time")[:2] == [("K", DAY), ("K/1", None)]
    db.execute("UPDATE jss_problems SET objective = 'makespan' WHERE problem = 'p'")
    assert makespan(db) == 420


@pytest.mark.parametrize("status", ["Active", "In Progress"])
def test_the_status_of_the_orders_starts_no_step(load, status):
    load(
        f"{HEADER},Status\n"
        + "".join(
            f"{row},{status}\n" for row in ("slow,10,saw,8", "rush,10,saw,1", "rush,20,lathe,1")
        )
    )
    assert load.rows("actuals", "job") == []


def test_all_questions_come_at_once_and_their_answers_are_remembered(load, db):
    load("Work Center,Machine\nSAW,SAW-1\nMILL,MILL-1\n")
    sheet = """Job;Op No;Work Center;Run Time;Due Date;Status
        A;10;SAW;1.500;03/04/2027;"On ""hold""\"
        A;10;mill 1;2;;Q
        B;10;DRILL;2;;Q
        """
    detail, answers = load.questions(sheet, replace=True, decimal=".")
    assert answers == {
        "date_order": "dmy",
        "columns": {"Run Time": "duration (h)"},
        "statuses": {'On "hold"': "open", "Q": "open"},
        "same_step": "both",
        "machines": {"mill 1": "MILL-1", "DRILL": "DRILL"},
    }
    assert len(detail.splitlines()) == 7 and load.rows("jobs", "job") == []
    first = load(sheet, replace=True, decimal=".", **answers)
    assert load.rows("operations", "machine, duration") == [
        ("DRILL", 120),
        ("MILL-1", 120),
        ("SAW-1", 90),
    ]
    assert load(sheet, replace=True) == first
    load("Work Center,Machine\nSAW,SAW-1\n", replace=True)
    load(sheet, replace=True, statuses={"Q": "done"})
    assert load.column("operations", "machine") == ["SAW-1"]
    db.execute("SELECT jss_copy('p', 'q')")
    remembered = "SELECT import_options -> 'statuses' FROM jss_problems WHERE problem = 'q'"
    assert db.value(remembered) == {'On "hold"': "open", "Q": "done"}


def test_a_remembered_encoding_does_not_garble_utf8(load):
    sheet = f"{HEADER}\nK,10,Frézka č,1\n"
    load(sheet.encode("cp1250"), encoding="WIN1250")
    for content in (sheet.encode("cp1250"), sheet.encode()):
        load(content, replace=True)
        assert load.column("machines", "machine") == ["Frézka č"]


def test_an_answer_that_leaves_a_repeat_is_refused(load):
    with pytest.raises(psycopg.DataError, match="repeats the step and the machine of line 2"):
        load(f"{HEADER}\nK,10,saw,1\nK,10,saw,2\n", same_step="alternatives")


LOTS = """Work Order,Part No,Qty,Op No,Machine,Setup Hrs,Run Hrs/Pc
A,H-100,10,10,mill,2,0.1
B,H-100,10,10,mill,2,0.1
"""


@pytest.mark.parametrize(
    ("more", "hours"),
    [
        ("", 2 + 2),
        ("C,H-100,10,10,mill,3,0.1", 2 + 1 + 3),
        ("C,H-100,10,20,mill,2,0.1", 2 + 2 + 3),
        ("C,H-200,10,10,mill,2,0.1", 2 + 2 + 3),
        ("C,,10,10,mill,2,0.1\nD,,10,10,mill,2,0.1", 2 + 2 + 2 + 4),
    ],
)
def test_lots_of_one_part_and_step_in_a_row_need_one_setup(load, db, more, hours):
    load(f"{LOTS}{more}\n")
    assert makespan(db) == hours * 60
    run = db.value("SELECT max(run) FROM jss_runs")
    assert (
        db.value(
            "SELECT array_agg(kind) FROM jss_warnings WHERE run = %s AND kind <> 'in_the_past'", run
        )
        is None
    )
    assert db.value("SELECT count(*) FROM jss_check(%s)", run) == 0
    again = (
        "SELECT jss_solve_document(jss_run_input(%s), time_limit => '0.2 s') -> 'objective_value'"
    )
    assert db.value(again, run) == hours * 60


def test_the_next_lot_needs_no_setup_after_one_that_is_running(load, db):
    load(LOTS)
    makespan(db)
    db.execute("SELECT jss_book('p', 'B', 10, 'setup', '2027-01-11 00:00')")
    assert (
        db.value("SELECT objective_value FROM jss_replan('p', '2027-01-11 01:00', '0.2 s')") == 240
    )


def test_each_lot_keeps_its_setup_beside_changeovers_or_if_it_is_told_to(load, db):
    load(LOTS)
    db.execute("INSERT INTO jss_setups (problem, to_family, duration) VALUES ('p', 'H-100', 5)")
    assert makespan(db) == 365
    db.execute("DELETE FROM jss_setups; UPDATE jss_problems SET share_setups = false")
    load(LOTS, replace=True)
    assert makespan(db) == 360
