\echo Use "CREATE EXTENSION jss" to load this file. \quit

-- Tables and types come first. The topics after them say OR REPLACE, so that an upgrade can include them.

\ir shop.sql
\ir changeovers.sql
\ir resources.sql
\ir skills.sql
\ir material.sql
\ir routings.sql
\ir calendars.sql
\ir overtime.sql
\ir facts.sql
\ir actual_resources.sql
\ir imported_routes.sql
\ir results.sql
\ir assumptions.sql
\ir left_out.sql
\ir roles.sql
\ir types.sql
\ir lever_type.sql

\ir keys.sql
\ir locks.sql
\ir options.sql
\ir clock.sql
\ir routed.sql
\ir splitting.sql
\ir documents.sql
\ir solving.sql
\ir queue.sql
\ir review.sql
\ir risk.sql
\ir shortages.sql
\ir floor.sql
\ir booking.sql
\ir shifts.sql
\ir freeze.sql
\ir replanning.sql
\ir what_if.sql
\ir levers.sql
\ir moving.sql
\ir terminal.sql
\ir board.sql
\ir access.sql
\ir limits.sql
\ir restore.sql
\ir conventions.sql
