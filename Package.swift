// swift-tools-version: 5.9
// SwiftPM looks for this file only at the root of a repository. The sources are in export/native.

import PackageDescription

let package = Package(
    name: "HiQ",
    platforms: [.iOS(.v15), .macOS(.v14)],
    products: [.library(name: "HiQ", targets: ["HiQ"])],
    dependencies: [
        .package(url: "https://github.com/microsoft/onnxruntime-swift-package-manager", from: "1.24.2")
    ],
    targets: [
        .target(
            name: "HiQCore",
            path: "export/native",
            exclude: ["android", "apple", "onnxruntime", "src/generated/models.cmake"],
            sources: ["src"],
            cxxSettings: [.headerSearchPath("src")]
        ),
        .target(
            name: "HiQOnnxRuntime",
            dependencies: [
                "HiQCore",
                .product(name: "onnxruntime", package: "onnxruntime-swift-package-manager"),
            ],
            path: "export/native/onnxruntime",
            cxxSettings: [.headerSearchPath("../src"), .headerSearchPath("../apple/headers")]
        ),
        .target(name: "HiQ", dependencies: ["HiQCore", "HiQOnnxRuntime"], path: "export/native/apple/HiQ"),
    ],
    cxxLanguageStandard: .cxx20
)
