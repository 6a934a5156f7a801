// Making a photograph small enough for a weak signal. Drawing it anew also drops its position and other metadata.

const LARGEST_FILE = 25_000_000;
const MOST_PIXELS = 120_000_000;
const [FULL_SIDE, SMALL_SIDE] = [1600, 320];
const QUALITY = 0.8;

export function asDataUrl(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });
}

// An image element turns a picture upright in every browser, which createImageBitmap does not.
function load(src) {
  return new Promise((resolve) => {
    const image = new Image();
    Object.assign(image, { onload: () => resolve(image), onerror: () => resolve(null), src });
  });
}

function drawn(source, longestSide) {
  const scale = Math.min(1, longestSide / Math.max(source.width, source.height));
  const [width, height] = [source.width, source.height].map((side) => Math.max(1, Math.round(side * scale)));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff", imageSmoothingQuality: "high" });
  pen.fillRect(0, 0, width, height);
  pen.drawImage(source, 0, 0, width, height);
  return canvas;
}

// Gives {jpeg, small}: a Blob, and a data address. Throws a RangeError that says what is wrong with the file.
export async function shrink(file) {
  const refuse = (cause) => new RangeError(`“${file.name}” ${cause}`);
  if (file.size > LARGEST_FILE)
    throw refuse(
      `is too large: ${Math.ceil(file.size / 1e6)} MB, and the limit is ${LARGEST_FILE / 1e6} MB.`,
    );
  const image = await load(await asDataUrl(file));
  if (!image?.width || !image.height)
    throw refuse("is not a picture that this browser can read. Use a JPEG or PNG.");
  if (image.width * image.height > MOST_PIXELS)
    throw refuse(`is too large: over ${MOST_PIXELS / 1e6} megapixels.`);
  const full = drawn(image, FULL_SIDE);
  const jpeg = await new Promise((resolve) => full.toBlob(resolve, "image/jpeg", QUALITY));
  if (!jpeg) throw refuse("could not be shrunk. Close other apps, and try again.");
  return { jpeg, small: drawn(full, SMALL_SIDE).toDataURL("image/jpeg", QUALITY) };
}
