/* Moves rows between the extension's tables and the core. */
#ifndef JSS_POSTGRES_IO_TABLE_IO_H
#define JSS_POSTGRES_IO_TABLE_IO_H

#include "postgres/io/run_rows.h"

#include "document/changes.h"

/*
 * The input of the problem that is the host's subject, with the caller's privileges. The snapshot
 * is from locks.h, or NULL to get one there. The document is not finished yet.
 */
JssDocument *jss_read_problem(JssHost *host, Snapshot snapshot);

/* The same, into a new document that the caller has made. */
void jss_read_input(JssDocument *document, Snapshot snapshot);

/* As jss_read_problem(), but without the rows that routings and bills of material give. */
JssDocument *jss_read_own_rows(JssHost *host);

/* Adds the rows of a query that has the table's columns, and returns how many. */
uint64 jss_read_rows(JssDocument *document, JssTable table, JssQuery query);

/* Adds its rows of one table, and returns how many. */
uint64 jss_read_table(JssDocument *document, JssTable table, Snapshot snapshot);

/* Only the problem's row, and its rows of these tables. */
void jss_read_tables(JssDocument *document, const JssTable *tables, int count, Snapshot snapshot);

/* Adds the schedule, the assignments and the jobs left out of a run that the caller has found. */
void jss_read_schedule(JssDocument *document, int64 run, Snapshot snapshot);

/* Adds any of its tables, past all grants, and without a conflict under SERIALIZABLE. */
void jss_scan_result(JssDocument *document, JssTable table, int64 run, Snapshot snapshot);

/*
 * Inserts rows under `key`: a problem's name for input, and a run for results. The transaction must
 * have inserted or locked all that they refer to.
 */
void jss_write_rows(const JssDocument *document, const JssRows *rows, JssArg key);

/* The same for a schedule and its assignments. */
void jss_write_schedule(const JssDocument *document, const JssRows *plan,
                        const JssRows *assignments, JssArg run);

/*
 * Brings the input tables from one state of a problem to the other. A row that
 * another session has added meanwhile stays, and so does an actual that it has changed.
 */
void jss_write_changes(const JssChanges *changes, bool has_locked_references);

/* Gives the document its clock. That has a JssRunClock as its state. */
void jss_set_clock(JssDocument *document, JssRunClock clock);
JssRunClock jss_document_clock(const JssDocument *document);

/* The tick that the server's time is at on that clock, or JSS_NULL without an origin. */
JssTime jss_present_tick(const JssDocument *document);

/* To the nearest tick. Unless both clocks have an origin, it stays as it is. */
JssTime jss_convert_tick(JssTime tick, const JssRunClock *from, const JssRunClock *to);

/* The document's text in a cell, as an argument. */
JssArg jss_cell_arg(const JssDocument *document, int64 cell);

#endif
