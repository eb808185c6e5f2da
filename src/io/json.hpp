#pragma once

#include <nlohmann/json.hpp>

#include "io/summary.hpp"

namespace tacet {

using Json = nlohmann::ordered_json;

Json graph_json(const GraphAnalysis& analysis);
Json settings_json(const std::vector<Entry>& resolved);
Json build_json(const std::string& starpu_version);

/// Bytes that are not UTF-8, as a path may have, are replaced.
inline std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace tacet
