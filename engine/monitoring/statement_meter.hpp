// Measures the statements that a client sends. Those that routines run count as part of them.
#pragma once

#include <memory>

namespace firn::engine {

struct Plan;
struct Result;
struct SessionState;
class Statement;
class TemplateStatistics;

// For a plan that has just been made. Null if the statement is not tracked.
std::shared_ptr<TemplateStatistics> statistics_for(SessionState& session, const Statement& statement, const Plan& plan);

// Once it has succeeded. Sets session.statement_end.
void measure_statement(SessionState& session, const Statement& statement, const Result& result);

}  // namespace firn::engine
