#pragma once

#include "collision/CollisionBackend.H"

#include <gtest/gtest.h>

#include <functional>

namespace dgfs::test
{

struct BackendUnderTest
{
    std::string name;
    std::function<std::unique_ptr<CollisionBackend>(const CollisionWeights&, const BackendHints&)>
        make;

    // Why this machine cannot run it, or nothing.
    std::function<std::string()> unavailable = [] { return std::string(); };
};

inline std::ostream& operator<<(std::ostream& stream, const BackendUnderTest& backend)
{
    return stream << backend.name;
}

// Each test program lists its own.
std::vector<BackendUnderTest> backendsUnderTest();

} // namespace dgfs::test
