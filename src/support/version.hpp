#pragma once

namespace tacet {

inline constexpr const char* version = TACET_VERSION;
inline constexpr const char* compiler = TACET_COMPILER;

}  // namespace tacet
